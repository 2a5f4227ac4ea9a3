using MultiBeamClean.Model;

namespace MultiBeamClean.Variability;

/// <summary>
/// The test of a claim, run where there is no source. Whatever errors the model and the other rivals have missed show
/// there too, and −ln p is then spread more widely than the exponential of chance.
/// </summary>
internal sealed class BlankSky
{
    // The highest quarter of so many tells the spread to a ninth.
    private const int PlaceCount = 96;
    private const double TailShare = 0.25;

    private readonly double spread;

    /// <param name="claims">Under a model that holds the changes to be judged, whose sidelobes are no errors.</param>
    public BlankSky(Claims claims, ImageGeometry geometry)
    {
        Claim[] blanks =
            claims.OfVariation([.. Places(geometry, PlaceCount).Select(at => (new Component(at.L, at.M, [0]), 1.0))]);
        double tail = blanks.Select(blank => -blank.LogProbability(1)).OrderDescending()
            .Take((int)(TailShare * PlaceCount)).Average();
        spread = double.MaxNumber(1, tail / (1 - Math.Log(TailShare)));
    }

    /// <summary>A sunflower's spiral, which spreads places evenly over an image without lining them up.</summary>
    public static IEnumerable<(double L, double M)> Places(ImageGeometry geometry, int count) =>
        from place in Enumerable.Range(0, count)
        let reach = Math.Max(-0.9, geometry.MOf(0)) * Math.Sqrt((place + 0.5) / count)
        let turn = Math.SinCos(2.39996 * place)
        select (reach * turn.Sin, reach * turn.Cos);

    public Finding Judge(Claim claim, Finding finding)
    {
        double logProbability = claim.LogProbability(1) / spread;
        return !finding.IsSky || logProbability <= finding.LogProbability ? finding
            : logProbability < Math.Log(Objective.FalseAlarmRate / claim.Trials)
                ? finding with { LogProbability = logProbability }
            : finding with
            {
                LogProbability = logProbability,
                Verdict = Verdict.Chance,
                Reason = "Blank sky seems to vary nearly as much, so errors that are left in the data explain it.",
            };
    }
}
