using System.Management.Automation;
using MultiBeamClean.Analysis;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsCommon.Get, "DynamicSpectrum")]
[OutputType(typeof(DynamicSpectrum))]
public sealed class GetDynamicSpectrumCommand : PositionCmdlet
{
    [Parameter]
    [Quantity(typeof(Frequency))]
    public Frequency? ChannelWidth { get; set; }

    private protected override string Product => DynamicSpectra.Product;

    private protected override object[] Measure(MeasuredData data, MeasuredPlace[] places, Job job) =>
        DynamicSpectra.Measure(data, places, Interval, ChannelWidth, job);
}
