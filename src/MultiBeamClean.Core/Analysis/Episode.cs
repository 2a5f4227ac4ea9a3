using MultiBeamClean.Model;
using MultiBeamClean.Results;

namespace MultiBeamClean.Analysis;

/// <summary>The integrations in which a candidate differs most from its usual self, and some to compare with.</summary>
/// <param name="Quiet">Before the episode or, if the data start with it, after.</param>
internal sealed record Episode(int[] Quiet, int[] During)
{
    // A comparison of at least this share of the track has a beam that can be read.
    private const int LeastQuietShare = 8;

    /// <summary>What the two stretches are called.</summary>
    public (string Quiet, string During) Names { get; private init; } =
        (Quiet[0] < During[0] ? "Before" : "After", "During");

    /// <summary>Null if there is only one integration.</summary>
    public static Episode? Of(CleanRecord record, VariableSource source)
    {
        double[] curve = CurveOf(record, source);
        if (source.EastArcsecPerHour != 0 || source.NorthArcsecPerHour != 0 || curve.Min() == curve.Max())
        {
            int[] all = [.. Enumerable.Range(0, curve.Length)];
            int quarter = Math.Max(1, all.Length / 4);
            return all.Length > 1 ? new(all[..quarter], all[^quarter..]) { Names = ("Early", "Late") } : null;
        }

        double usualJy = Statistics.Median(curve);
        int peak = curve.Index().MaxBy(point => Math.Abs(point.Item - usualJy)).Index;
        return Around(peak, Array.ConvertAll(curve, fluxJy => (fluxJy - usualJy) / (curve[peak] - usualJy)));
    }

    public static Episode? Of(CleanRecord record, Transient transient)
    {
        double[] seconds = Array.ConvertAll(record.Basis!.TimesMjd, mjd => (mjd - transient.Mjd) * Mjd.SecondsPerDay);
        double[] apart = Array.ConvertAll(seconds,
            offset => Math.Abs(transient.PeriodSeconds is { } period ? Math.IEEERemainder(offset, period) : offset));
        double reach = Math.Max(transient.DurationSeconds / 2, apart.Min());
        int[] all = [.. Enumerable.Range(0, apart.Length)], during = Array.FindAll(all, time => apart[time] <= reach);
        int[] rest = Array.FindAll(all, time => apart[time] > reach);
        bool isTrain = transient.PeriodSeconds is not null && rest.Length > 0;
        return isTrain ? new(rest, during) { Names = ("Between pulses", "In pulses") }
            : Beside(during, rest, all.Length);
    }

    /// <summary>The fitted flux density at each time, also of a candidate that vetting kept out of the model.</summary>
    public static double[] CurveOf(CleanRecord record, VariableSource source)
    {
        (double l, double m) = (source.East.Radians, source.North.Radians);
        double[] curve = new LocalModel(record, l, m, withResidual: true).Curve(null);
        bool IsHere(Component one) => record.Beam.SquaredWidths(one.L - l, one.M - m) < 1;
        Variation? own = record.Model.Sources.Any(one => one.Finding is not null && IsHere(one))
            ? null
            : record.Rejected.Where(IsHere).MinBy(one => double.Hypot(one.L - l, one.M - m))?.Variation;
        return own is null ? curve : Vectors.Sum(curve, 1, own.Curves[0]);
    }

    /// <param name="shares">Of the change at the peak.</param>
    private static Episode? Around(int peak, double[] shares)
    {
        int first = Array.FindLastIndex(shares, peak, share => share < 0.5) + 1;
        int end = Array.FindIndex(shares, peak, share => share < 0.5) is >= 0 and int next ? next : shares.Length;
        int[] quiet = [.. Enumerable.Range(0, shares.Length).Where(time => shares[time] < 0.1)];
        return Beside([.. Enumerable.Range(first, end - first)], quiet, shares.Length);
    }

    private static Episode? Beside(int[] during, int[] quiet, int timeCount)
    {
        int wanted = Math.Max(during.Length, timeCount / LeastQuietShare);
        int[] before = [.. quiet.Where(time => time < during[0]).TakeLast(wanted)];
        int[] after = [.. quiet.Where(time => time > during[^1]).Take(wanted)];
        return quiet.Length == 0 ? null : new(2 * before.Length >= after.Length ? before : after, during);
    }
}
