using System.Management.Automation;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsCommon.Get, "FoldedProfile")]
[OutputType(typeof(ProfilePoint))]
public sealed class GetFoldedProfileCommand : OneSourceCmdlet
{
    private readonly List<LightCurvePoint> points = [];

    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    public object InputObject { get; set; } = null!;

    [Parameter(ValueFromPipelineByPropertyName = true)]
    [Quantity(typeof(Duration))]
    public Duration? Period { get; set; }

    [Parameter]
    [ValidateRange(0.0, 1e6)]
    public double? Epoch { get; set; }

    [Parameter]
    [ValidateRange(2, 1_000_000)]
    public int? Bins { get; set; }

    private Duration RequiredPeriod => Period ?? throw new MultiBeamCleanException(
        "InvalidArgument", "There is no period to fold at. Give -Period, such as 296sec, or pipe in " +
        "a transient that has one.");

    private protected override void Process()
    {
        Duration period = RequiredPeriod;
        foreach (object item in LooseObjects.Flatten(InputObject))
        {
            object? data = LooseObjects.Unwrap(item);
            if (data is not (CleanResult or VisibilitySet))
            {
                points.Add(PointOf(item));
                continue;
            }

            (double l, double m) = PlaceIn(data);
            Write(period, Run(job => data is CleanResult result
                ? LightCurves.Measure(result.Record, l, m, null, new(), job)
                : LightCurves.Measure((VisibilitySet)data, l, m, new(), job)));
        }
    }

    private protected override void Finish()
    {
        if (points.Count > 0)
        {
            Write(RequiredPeriod, points);
        }
    }

    private static LightCurvePoint PointOf(object item) =>
        (LooseObjects.Number(item, "MjdTdb")
            ?? LooseObjects.Number(item, "Mjd"), LooseObjects.Number(item, "Flux")) is (double mjd, double flux)
            ? new LightCurvePoint(mjd, flux, LooseObjects.Number(item, "Error") ?? 0)
            : throw new MultiBeamCleanException(
                "InvalidArgument", $"A {LooseObjects.Unwrap(item)!.GetType().Name} cannot be folded. " +
                "Give a result, visibilities, or points with Mjd and Flux, as in $source | Get-FoldedProfile $result.");

    private void Write(Duration period, IEnumerable<LightCurvePoint> curve) =>
        WriteObject(FoldedProfile.Fold(curve, period, Epoch, Bins), enumerateCollection: true);
}
