using System.Management.Automation;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;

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

    private protected override string Product => LightCurves.Product;

    private protected override double? ModelHz =>
        Frequency is null ? null : LightCurves.WithinBand(((CleanResult)InputObject).Record, Frequency);

    private protected override object? FromModel(double l, double m)
    {
        CleanResult? result = InputObject as CleanResult;
        bool isMeasured = result is null || Measured || Scan || Interval is not null || DispersionMeasure is not null;
        string? fault = Scan && Interval is not null ? "-Scan and -Interval are two ways to average. Give one of them."
            : Radius is not null && !Total ? "-Radius belongs to -Total. Give both, or neither."
            : Total && isMeasured ? "-Total sums the model of a CleanResult. Pipe one in, and leave out -Measured, "
                + "-Scan, -Interval and -DispersionMeasure."
            : result is null && Frequency is not null
                ? "-Frequency needs a CleanResult. To measure part of the band, use Select-Visibility first."
            : Frequency is not null && DispersionMeasure is not null
                ? "-DispersionMeasure adds up the whole band. Leave out -Frequency."
            : null;
        return fault is not null ? throw new MultiBeamCleanException("InvalidArgument", fault)
            : isMeasured ? null
            : Run(job => Total
                ? LightCurves.Total(result!.Record, l, m, Radius, Frequency, job)
                : LightCurves.FromModel(result!.Record, l, m, Frequency, job));
    }

    private protected override object[] Measure(MeasuredData data, MeasuredPlace[] places, Job job) =>
        LightCurves.Measure(data, places, new TimeAveraging(Interval, Scan), job);
}
