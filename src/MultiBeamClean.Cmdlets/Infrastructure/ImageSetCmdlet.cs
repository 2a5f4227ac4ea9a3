using System.Management.Automation;
using MultiBeamClean.Formats;
using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

/// <summary>A cmdlet that writes several images under one prefix: all of them, or none.</summary>
public abstract class ImageSetCmdlet : JobCmdlet
{
    private readonly HashSet<string> written = [];

    private protected ImageSetCmdlet() { }

    [Parameter(Mandatory = true, Position = 0, ValueFromPipelineByPropertyName = true)]
    public string Prefix { get; set; } = "";

    [Parameter]
    public SwitchParameter Force { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    /// <param name="images">Gives one image for each suffix. Every rank calls it, and only the one that writes enumerates them.</param>
    /// <param name="stokes">Goes between the prefix and the suffixes.</param>
    private protected void Export(
        IReadOnlyList<string> suffixes, Func<Job, IEnumerable<SkyImage>> images, Stokes? stokes = null)
    {
        string prefix = FullPath(Prefix) + (stokes is null ? "" : $"-{stokes}");
        if (Prefix[^1] is '/' or '\\')
        {
            throw new MultiBeamCleanException("InvalidArgument", $"-Prefix '{Prefix}' names a folder. Add the start of the files' names, as in {Prefix}obs.");
        }

        if (written.Contains(prefix))
        {
            throw new MultiBeamCleanException("OutputExists", $"{prefix}: an earlier object in this pipeline was written here. Give each its own prefix, such as with a script block for -Prefix.");
        }

        string[] paths = [.. suffixes.Select(suffix => $"{prefix}-{suffix}.fits")];
        Array.ForEach(paths, path => InputGuard.Check(path, Input));
        if (!ShouldProcess($"{prefix}-*.fits", $"Write {string.Join(", ", suffixes)}"))
        {
            return;
        }

        Run(job =>
        {
            Array.ForEach(paths, path => Ranks.CheckTarget(path, Force));
            IEnumerable<SkyImage> made = images(job);
            Ranks.WriteOnce(prefix, () => Write(paths, made, job));
        });
        written.Add(prefix);
        if (PassThru)
        {
            WriteObject(Array.ConvertAll(paths, path => new FileInfo(path)), enumerateCollection: true);
        }
    }

    private void Write(string[] paths, IEnumerable<SkyImage> images, Job job)
    {
        using var files = new OutputFiles(Force);
        foreach ((string path, SkyImage image) in paths.Zip(images))
        {
            job.Cancellation.ThrowIfCancellationRequested();
            files.Write(path, stream => FitsImageFile.Write(stream, image));
        }

        files.Commit();
    }
}
