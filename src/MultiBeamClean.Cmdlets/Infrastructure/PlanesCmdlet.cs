using System.Management.Automation;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Cmdlets;

/// <summary>A cmdlet that cuts a result into planes, and writes them to one file as they are made.</summary>
public abstract class PlanesCmdlet : ComputeCmdlet
{
    private readonly HashSet<string> written = [];

    private protected PlanesCmdlet() { }

    [Parameter(Mandatory = true, Position = 0, ValueFromPipelineByPropertyName = true)]
    public string Path { get; set; } = "";

    [Parameter(Mandatory = true, ValueFromPipeline = true)]
    [OneOf(typeof(CleanResult))]
    public CleanResult InputObject { get; set; } = null!;

    [Parameter]
    [ValidateSet("Restored", "Model", "Residual")]
    public ImageKind Kind { get; set; }

    [Parameter]
    [Quantity(typeof(Duration))]
    public Duration? Interval { get; set; }

    [Parameter]
    public SwitchParameter Scan { get; set; }

    [Parameter]
    public SwitchParameter MeanResidual { get; set; }

    [Parameter]
    [Gaussian]
    public Angle[]? RestoringBeam { get; set; }

    [Parameter]
    [Gaussian]
    public Angle[]? Taper { get; set; }

    [Parameter]
    public SwitchParameter Force { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    /// <summary>Checks the arguments, and gives what makes the planes and writes them.</summary>
    private protected abstract Action<Stream, Job> Writer(string path, CubeOptions options);

    private protected sealed override void Process()
    {
        string path = FullPath(Path);
        InputGuard.Check(path, Input);
        Action<Stream, Job> write = Writer(path, new CubeOptions(Kind)
        {
            Interval = Interval,
            ByScan = Scan,
            OnMeanResidual = MeanResidual,
            RestoringBeam = GaussianAttribute.ShapeOf(RestoringBeam),
            Taper = GaussianAttribute.ShapeOf(Taper),
        });
        if (written.Contains(path))
        {
            throw new MultiBeamCleanException(
                "OutputExists", $"{path}: an earlier result in this pipeline was written here, and a file holds one. "
                + "Give each its own name, such as with a script block for -Path.");
        }

        if (!ShouldProcess(path, "Write planes"))
        {
            return;
        }

        Ranks.CheckTarget(path, Force);
        Run(job => Write(path, stream => write(stream, job)));
        written.Add(path);
        if (PassThru)
        {
            WriteObject(new FileInfo(path));
        }
    }

    private void Write(string path, Action<Stream> write)
    {
        if (InputObject.Visibilities is not { Processes.Size: > 1 })
        {
            Ranks.WriteFile(path, Force, write);
            return;
        }

        // Every rank takes part in each plane, but only one writes, and which is not known until then.
        var options = new FileStreamOptions { Access = FileAccess.ReadWrite, Options = FileOptions.DeleteOnClose };
        using var spool = new FileStream(System.IO.Path.GetTempFileName(), options);
        write(spool);
        spool.Position = 0;
        Ranks.WriteFile(path, Force, spool.CopyTo);
    }
}
