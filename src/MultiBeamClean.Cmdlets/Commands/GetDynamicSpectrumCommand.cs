using System.Management.Automation;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsCommon.Get, "DynamicSpectrum")]
[OutputType(typeof(DynamicSpectrum))]
public sealed class GetDynamicSpectrumCommand : PositionCmdlet
{
    [Parameter]
    [Quantity(typeof(Frequency))]
    public Frequency? ChannelWidth { get; set; }

    private protected override void Measure(double l, double m) => WriteObject(Run(job => InputObject is CleanResult result
        ? DynamicSpectra.Measure(result.Record, l, m, Interval, ChannelWidth, job)
        : DynamicSpectra.Measure((VisibilitySet)InputObject, l, m, Interval, ChannelWidth, job)));
}
