using System.Management.Automation;
using System.Text;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Jobs;
using MultiBeamClean.Plots;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsData.Export, "CleanReport", SupportsShouldProcess = true)]
[OutputType(typeof(FileInfo))]
public sealed class ExportCleanReportCommand : ComputeCmdlet
{
    private readonly HashSet<string> written = [];

    [Parameter(Mandatory = true, Position = 0, ValueFromPipelineByPropertyName = true)]
    public string Path { get; set; } = "";

    [Parameter(Mandatory = true, Position = 1, ValueFromPipeline = true)]
    [OneOf(typeof(CleanResult))]
    public CleanResult InputObject { get; set; } = null!;

    [Parameter]
    [OneOf(typeof(CleanResult))]
    public CleanResult? Compare { get; set; }

    [Parameter]
    public string? Title { get; set; }

    [Parameter]
    public SwitchParameter Force { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    private protected override void Process()
    {
        string path = FullPath(Path);
        if (written.Contains(path))
        {
            throw new MultiBeamCleanException("OutputExists", $"{path}: this holds the report of an earlier result in the pipeline. Use ForEach-Object to give each its own -Path, or -Compare to show two together.");
        }

        InputGuard.Check(path, InputObject);
        InputGuard.Check(path, Compare);
        Ranks.CheckTarget(path, Force);
        if (System.IO.Path.GetExtension(path).ToUpperInvariant() is not (".HTML" or ".HTM"))
        {
            throw new MultiBeamCleanException("UnknownReportFormat", $"{path}: a report is a web page. End its name in .html.");
        }

        if (!ShouldProcess(path, "Write report"))
        {
            return;
        }

        string page = Run(job => CleanReport.Write(new(InputObject, Provenance.Of(InputObject)), Compare is null ? null : new(Compare, Provenance.Of(Compare)), Title, job));
        Ranks.WriteFile(path, Force, stream => stream.Write(Encoding.UTF8.GetBytes(page)));
        written.Add(path);
        if (PassThru)
        {
            WriteObject(new FileInfo(path));
        }
    }
}
