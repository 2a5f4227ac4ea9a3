using System.Management.Automation;
using System.Text;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Jobs;
using MultiBeamClean.Plots;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsData.Export, "CleanReport", SupportsShouldProcess = true)]
[OutputType(typeof(FileInfo))]
public sealed class ExportCleanReportCommand : ComputeCmdlet
{
    private readonly HashSet<string> written = [];

    // Not null if the result is an argument, so that the pipeline brings its transients.
    private List<Transient>? piped;

    [Parameter(Mandatory = true, Position = 0, ValueFromPipelineByPropertyName = true)]
    public string Path { get; set; } = "";

    [Parameter(Mandatory = true, Position = 1, ValueFromPipeline = true)]
    [OneOf(typeof(CleanResult))]
    public CleanResult InputObject { get; set; } = null!;

    [Parameter]
    [OneOf(typeof(CleanResult))]
    public CleanResult? Compare { get; set; }

    [Parameter(ValueFromPipeline = true)]
    [AllowEmptyCollection]
    public Transient[]? Transient { get; set; }

    [Parameter]
    public string? Title { get; set; }

    [Parameter]
    public SwitchParameter Force { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    private protected override void Start() =>
        piped = MyInvocation.ExpectingInput && Input is not null && Transient is null
            && MyInvocation.BoundParameters.ContainsKey(nameof(Path)) ? [] : null;

    private protected override void Process()
    {
        if (piped is null)
        {
            Write(Transient);
        }
        else
        {
            piped.AddRange(Transient ?? []);
        }
    }

    private protected override void Finish()
    {
        if (piped is not null)
        {
            Write(piped);
        }
    }

    private void Write(IReadOnlyList<Transient>? transients)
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

        var clean = new ReportedClean(InputObject, Provenance.Of(InputObject)) { Transients = transients };
        ReportedClean? other = Compare is null ? null : new(Compare, Provenance.Of(Compare));
        string page = Run(job => CleanReport.Write(clean, other, Title, job));
        Ranks.WriteFile(path, Force, stream => stream.Write(Encoding.UTF8.GetBytes(page)));
        written.Add(path);
        if (PassThru)
        {
            WriteObject(new FileInfo(path));
        }
    }
}
