using System.Management.Automation;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsCommon.Get, "LightCurve")]
[OutputType(typeof(LightCurvePoint))]
public sealed class GetLightCurveCommand : PositionCmdlet
{
    [Parameter]
    public SwitchParameter Scan { get; set; }

    [Parameter]
    [Quantity(typeof(Frequency))]
    public Frequency? Frequency { get; set; }

    [Parameter]
    public SwitchParameter Measured { get; set; }

    [Parameter]
    public SwitchParameter Total { get; set; }

    [Parameter]
    [Quantity(typeof(Angle))]
    public Angle? Radius { get; set; }

    private protected override void Measure(double l, double m)
    {
        var averaging = new TimeAveraging(Interval, Scan);
        WriteObject(Run(job => InputObject switch
        {
            _ when Scan && Interval is not null => throw new MultiBeamCleanException("InvalidArgument", "-Scan and -Interval are two ways to average. Give one of them."),
            _ when Radius is not null && !Total => throw new MultiBeamCleanException(
                "InvalidArgument", "-Radius belongs to -Total. Give both, or neither."),
            CleanResult result when Total && !(Measured || Scan || Interval is not null) =>
                LightCurves.Total(result.Record, l, m, Radius, Frequency, job),
            _ when Total => throw new MultiBeamCleanException("InvalidArgument",
                "-Total sums the model of a CleanResult. Pipe one in, and leave out -Measured, -Scan and -Interval."),
            VisibilitySet when Frequency is not null => throw new MultiBeamCleanException("InvalidArgument", "-Frequency needs a CleanResult. To measure part of the band, use Select-Visibility first."),
            VisibilitySet set => LightCurves.Measure(set, l, m, averaging, job),
            CleanResult result when Measured || Scan || Interval is not null => LightCurves.Measure(result.Record, l, m, Frequency, averaging, job),
            _ => LightCurves.FromModel(((CleanResult)InputObject).Record, l, m, Frequency, job),
        }), enumerateCollection: true);
    }
}
