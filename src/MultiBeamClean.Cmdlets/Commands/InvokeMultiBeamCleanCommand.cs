using System.Management.Automation;
using MultiBeamClean.Bases;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Noise;
using MultiBeamClean.Pipeline;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsLifecycle.Invoke, "MultiBeamClean", SupportsShouldProcess = true)]
[OutputType(typeof(CleanResult))]
public sealed class InvokeMultiBeamCleanCommand : CleanCmdlet
{
    [Parameter]
    public BasisSet? Basis { get; set; }

    [Parameter]
    public Formulation? Formulation { get; set; }

    [Parameter]
    [ValidateRange(1e-6, 1.0)]
    public double[]? OrderGain { get; set; }

    [Parameter]
    public SwitchParameter RefineLightCurve { get; set; }

    [Parameter]
    [ByName(typeof(Flagging), "The thresholds follow from the noise.")]
    public Flagging? Flagging { get; set; }

    private protected override void Process() => Clean(Imaging(Basis, Formulation), new CleanOptions
    {
        Flagging = Flagging,
        OrderGains = OrderGain,
        RefineCurves = MyInvocation.BoundParameters.ContainsKey(nameof(RefineLightCurve)) ? RefineLightCurve.IsPresent : null,
    });
}
