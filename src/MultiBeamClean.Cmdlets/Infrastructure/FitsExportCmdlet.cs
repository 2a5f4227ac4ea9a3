using System.Management.Automation;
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

    /// <summary>Does the work that every rank must take part in, and gives what the one that writes does.</summary>
    private protected abstract Action<Stream> Prepare(Job job);

    private protected virtual void CheckTarget(string path) { }

    private protected sealed override void Process()
    {
        string path = FullPath(Path);
        InputGuard.Check(path, Input);
        CheckTarget(path);
        if (written.Contains(path))
        {
            throw new MultiBeamCleanException("OutputExists", $"{path}: an earlier object in this pipeline was written here, and a file holds one. Give each its own name, such as with a script block for -Path.");
        }

        if (!ShouldProcess(path, "Write FITS"))
        {
            return;
        }

        Ranks.CheckTarget(path, Force);
        Run(job => Ranks.WriteFile(path, Force, Prepare(job)));
        written.Add(path);
        if (PassThru)
        {
            WriteObject(new FileInfo(path));
        }
    }
}
