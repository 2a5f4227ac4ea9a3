using System.Collections;
using MultiBeamClean.Analysis;
using MultiBeamClean.Bases;
using MultiBeamClean.Formats.Text;
using MultiBeamClean.Jobs;
using static System.FormattableString;

namespace MultiBeamClean.Cmdlets;

/// <summary>Reads -LightCurve: paths of tables, points, and lists of points, in any mixture.</summary>
internal static class CurveArgument
{
    /// <summary>Looks at PowerShell's objects now, and leaves the reading of files to the function it returns.</summary>
    public static Func<Job, IReadOnlyList<BasisCurve>> Reader(IEnumerable<object> items, Func<string, IReadOnlyList<string>> resolve)
    {
        List<Func<Job, IEnumerable<BasisCurve>>> parts = [];
        void Take(IEnumerable<object?> list)
        {
            List<object> points = [];
            foreach (object? item in list.Select(LooseObjects.Unwrap))
            {
                if (item is string or FileSystemInfo)
                {
                    parts.AddRange(resolve((item as FileSystemInfo)?.FullName ?? (string)item).Select(FromTable));
                }
                else if (item is IEnumerable inner and not IDictionary)
                {
                    Take(inner.Cast<object?>());
                }
                else if (item is not null)
                {
                    points.Add(item);
                }
            }

            // Measured curves that were joined in one list are told apart by where they were measured.
            foreach (var curve in points.GroupBy(point => (point as LightCurvePoint)?.CurveName))
            {
                var made = BasisCurve.From(curve.Key ?? Invariant($"curve {parts.Count + 1}"), [.. curve.Select(PointOf)], curve.All(point => point is LightCurvePoint { IsRaw: true }));
                parts.Add(_ => [made]);
            }
        }

        Take(items);
        return job => [.. parts.SelectMany(part => part(job))];
    }

    private static Func<Job, IEnumerable<BasisCurve>> FromTable(string path) => job =>
    {
        IReadOnlyList<TableCurve> curves = LightCurveTable.Read(path, job);
        return curves.Select(curve => BasisCurve.From(curves.Count == 1 ? path : $"{path} ({curve.Name})", curve.Mjds.Zip(curve.FluxesJy), isMeasured: false));
    };

    private static (double Mjd, double Value) PointOf(object point) =>
        point is LightCurvePoint own ? (own.Mjd, own.Flux)
        : (LooseObjects.Number(point, "Mjd") ?? (LooseObjects.Member(point, "Time") is DateTime time ? Sky.Mjd.FromUtc(time) : null), LooseObjects.Number(point, "Flux")) is (double mjd, double flux) ? (mjd, flux)
        : throw new MultiBeamCleanException("InvalidLightCurve", "-LightCurve takes the path of a table, or points that have the numbers Mjd and Flux, such as those from Get-LightCurve.");
}
