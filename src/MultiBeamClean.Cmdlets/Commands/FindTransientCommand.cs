using System.Management.Automation;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Sky;
using MultiBeamClean.Variability.Transients;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsCommon.Find, "Transient")]
[OutputType(typeof(Transient))]
public sealed class FindTransientCommand : ComputeCmdlet
{
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    [OneOf(typeof(CleanResult))]
    public CleanResult InputObject { get; set; } = null!;

    [Parameter]
    [Quantity(typeof(Duration))]
    public Duration? MinDuration { get; set; }

    [Parameter]
    [Quantity(typeof(Duration))]
    public Duration? MaxDuration { get; set; }

    [Parameter]
    [Quantity(typeof(Duration))]
    public Duration? MinPeriod { get; set; }

    [Parameter]
    [Quantity(typeof(Duration))]
    public Duration? MaxPeriod { get; set; }

    [Parameter]
    public SwitchParameter NoFolding { get; set; }

    [Parameter]
    [ValidateRange(1, int.MaxValue)]
    public int? Subbands { get; set; }

    [Parameter]
    [Gaussian]
    public Angle[]? Taper { get; set; }

    [Parameter]
    [ValidateRange(1e-300, 0.1)]
    public double FalseAlarmRate { get; set; } = VariableSources.DefaultFalseAlarmRate;

    [Parameter]
    public SwitchParameter IncludeRejected { get; set; }

    private protected override void Process()
    {
        var options = new TransientOptions
        {
            MinDuration = MinDuration,
            MaxDuration = MaxDuration,
            MinPeriod = MinPeriod,
            MaxPeriod = MaxPeriod,
            Folds = !NoFolding,
            Subbands = Subbands,
            Taper = GaussianAttribute.ShapeOf(Taper),
            FalseAlarmRate = FalseAlarmRate,
            IncludeRejected = IncludeRejected,
        };
        WriteObject(Run(job => Transients.Find(InputObject, options, job)), enumerateCollection: true);
    }
}
