using System.Management.Automation;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Instrument;
using MultiBeamClean.Pipeline;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsLifecycle.Invoke, "SelfCalibration")]
[OutputType(typeof(CleanResult))]
public sealed class InvokeSelfCalibrationCommand : ComputeCmdlet
{
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    [OneOf(typeof(CleanResult))]
    public CleanResult InputObject { get; set; } = null!;

    [Parameter]
    [ByName(typeof(SelfCalibration), "Give an interval with -SolutionInterval.")]
    public SelfCalibration SelfCalibration { get; set; } = SelfCalibration.Phase;

    [Parameter]
    [Quantity(typeof(Duration))]
    public Duration? SolutionInterval { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? ReferenceAntenna { get; set; }

    [Parameter]
    public SwitchParameter TrustModel { get; set; }

    private protected override void Process()
    {
        var options = new CleanOptions
        {
            SelfCalibration = SelfCalibration,
            SolutionInterval = SolutionInterval,
            ReferenceAntenna = ReferenceAntenna,
        };
        WriteObject(Run(job => SelfCalibrationRun.Once(InputObject, options, job, TrustModel)));
    }
}
