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

    private protected override void Process() => WriteObject(Run(job => InputObject is CleanResult result
        ? DynamicSpectra.Measure(result.Record, East.Radians, North.Radians, Interval, ChannelWidth, job)
        : DynamicSpectra.Measure((VisibilitySet)InputObject, East.Radians, North.Radians, Interval, ChannelWidth, job)));
}
