using System.Management.Automation;
using MultiBeamClean.Formats;
using MultiBeamClean.Jobs;

namespace MultiBeamClean.Cmdlets;

/// <summary>A cmdlet that writes one object to one FITS file.</summary>
public abstract class FitsExportCmdlet : JobCmdlet
{
    private readonly HashSet<string> written = [];

    private protected FitsExportCmdlet() { }

    [Parameter(Mandatory = true, Position = 0, ValueFromPipelineByPropertyName = true)]
    [Alias("LiteralPath")]
    public string Path { get; set; } = "";

    [Parameter]
    public SwitchParameter Force { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    private protected abstract void Write(Stream stream, Job job);

    private protected virtual void CheckTarget(string path) { }

    private protected sealed override void Process()
    {
        string path = FullPath(Path);
        CheckTarget(path);
        if (written.Contains(path))
        {
            throw new MultiBeamCleanException("OutputExists", $"{path}: an earlier object in this pipeline was written here, and a file holds one. Give each its own name, such as with a script block for -Path.");
        }

        if (!ShouldProcess(path, "Write FITS"))
        {
            return;
        }

        Run(job => OutputFiles.WriteOne(path, Force, stream => Write(stream, job)));
        written.Add(path);
        if (PassThru)
        {
            WriteObject(new FileInfo(path));
        }
    }
}
