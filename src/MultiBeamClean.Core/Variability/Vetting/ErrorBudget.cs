namespace MultiBeamClean.Variability;

/// <summary>
/// The errors of the data as one candidate sees them: at its position and on its timescale. With the candidate's own
/// change taken out, what is left on the baselines is the null distribution. Its part along δV = (ε_p + ε_q*) M tells
/// how large the errors of the gains are, and the rest how large the errors of single baselines are.
/// </summary>
internal sealed class ErrorBudget
{
    // Gains that were fitted to these data may have taken up any share of a change, so they are left nearly free.
    private const double FittedGainVariance = 0.1;

    private readonly ChangeCell[][] cells;
    private readonly (int P, int Q)[] pairs;
    private readonly int antennaCount;
    private readonly double white, degrees;

    public ErrorBudget(ChangeSums sums, double whiteVariance, bool fittedPhases, bool fittedAmplitudes)
    {
        (antennaCount, pairs, white) = (sums.AntennaCount, Baselines.PairsOf(sums.AntennaCount), whiteVariance);
        Plain = EstimateOf(sums.Cells.Select(bin => (Overlap(bin), Power(bin), white)));
        cells = Array.ConvertAll(WithPoorBaselinesWeighedDown(sums.Cells), WithWildCellsWeighedDown);
        (double Squares, double Count)[] scatter = Array.ConvertAll(cells, Scatter);
        Variance = Raised(white, scatter.Sum(bin => bin.Squares), scatter.Sum(bin => bin.Count), 1);
        Variances = Array.ConvertAll(scatter, bin => Raised(Variance, bin.Squares, bin.Count, scatter.Length));
        AgainstScatter = EstimateOf(cells.Zip(Variances, (bin, variance) => (Overlap(bin), Power(bin), variance)));

        // Errors beyond the noise are known only from the cells that carry them, which may be few.
        double[] shares = [.. cells.SelectMany(bin => Misfits(bin).Zip(bin, (misfit, cell) => misfit * cell.Power))];
        bool isMeasured = AgainstScatter.Error > Math.Sqrt(1.5) * Plain.Error;
        degrees = isMeasured ? 2 * Math.Pow(shares.Sum(), 2) / Vectors.Dot(shares, shares) : double.PositiveInfinity;

        GainSpace[] amplitudes =
            Array.ConvertAll(cells, bin => new GainSpace(bin, pairs, antennaCount, isPhase: false));
        GainSpace[] phases = Array.ConvertAll(cells, bin => new GainSpace(bin, pairs, antennaCount, isPhase: true));
        double[] amplitudePriors = PriorsOf(amplitudes, fittedAmplitudes), phasePriors = PriorsOf(phases, fittedPhases);
        AgainstGains = EstimateOf(cells.Select((bin, at) =>
        {
            (double overlap, double power) = amplitudes[at].Absorbed(Variances[at] / amplitudePriors[at]);
            (double moreOverlap, double morePower) = phases[at].Absorbed(Variances[at] / phasePriors[at]);
            return (Overlap(bin) - overlap - moreOverlap, Math.Max(0, Power(bin) - power - morePower), Variances[at]);
        }));
    }

    /// <summary>Against white noise.</summary>
    public Estimate Plain { get; }

    /// <summary>Against the scatter of the baselines.</summary>
    public Estimate AgainstScatter { get; }

    /// <summary>Against that, and errors of the antennas' gains as large as the data show them to be.</summary>
    public Estimate AgainstGains { get; }

    /// <summary>Of a residual of unit weight, on the candidate's timescale.</summary>
    public double Variance { get; }

    /// <summary>Whether the baselines scatter clearly more than white noise would.</summary>
    public bool IsBeyondNoise => double.IsFinite(degrees);

    private double[] Variances { get; }

    /// <summary>
    /// The Gaussian sigmas that are as rare as Student's t makes an estimate, given how well its error is known.
    /// </summary>
    public double SigmasOf(Estimate estimate) => double.IsFinite(degrees) && estimate.Sigmas > 0
        ? Math.Sqrt(degrees * Math.Log(1 + (estimate.Sigmas * estimate.Sigmas / degrees)))
        : estimate.Sigmas;

    /// <summary>The estimate in each bin, if all the gains there are free, and so their common factor too.</summary>
    public Estimate[] BesideFreeGains() => [.. cells.Zip(Variances, (bin, variance) =>
    {
        (double Overlap, double Power)[] taken = Array.ConvertAll([false, true], isPhase =>
            new GainSpace(bin, pairs, antennaCount, isPhase, withCommon: true).Absorbed(variance / FittedGainVariance));

        // Fitted gains have taken their share of the scatter with them.
        double count = Scatter(bin).Count, left = Math.Max(1, count - (2 * antennaCount));
        return Estimate.Of(
            Overlap(bin) - taken.Sum(one => one.Overlap), Power(bin) - taken.Sum(one => one.Power),
                variance * count / left);
    })];

    /// <summary>The estimate without each antenna in turn.</summary>
    public IEnumerable<(int Antenna, Estimate Estimate)> WithoutEachAntenna()
    {
        var lost = new (double Overlap, double Power)[antennaCount];
        (double overlap, double power) = (0, 0);
        for (int bin = 0; bin < cells.Length; bin++)
        {
            foreach (((int p, int q), ChangeCell cell) in pairs.Zip(cells[bin]))
            {
                (double own, double weight) =
                    (cell.Signal.SignalResidual.Real / Variances[bin], cell.Power / Variances[bin]);
                (overlap, power) = (overlap + own, power + weight);
                (lost[p], lost[q]) =
                    ((lost[p].Overlap + own, lost[p].Power + weight), (lost[q].Overlap + own, lost[q].Power + weight));
            }
        }

        return lost.Select((own, antenna) =>
            (antenna, Estimate.Of(overlap - own.Overlap, power - own.Power > 1e-6 * power ? power - own.Power : 0, 1)));
    }

    public static double Overlap(ChangeCell[] bin) => bin.Sum(cell => cell.Signal.SignalResidual.Real);

    public static double Power(ChangeCell[] bin) => bin.Sum(cell => cell.Power);

    private static Estimate EstimateOf(IEnumerable<(double Overlap, double Power, double Variance)> bins)
    {
        var all = bins.ToList();
        return Estimate.Of(all.Sum(bin => bin.Overlap / bin.Variance), all.Sum(bin => bin.Power / bin.Variance), 1);
    }

    // A measured variance replaces the usual one only if chance is unlikely to have raised it so far.
    private static double Raised(double usual, double squares, double count, int tries) =>
        count >= 1 && squares > usual * Statistics.ChiSquaredAt(Math.Log(0.05 / tries), count)
            ? squares / count
            : usual;

    // χ² of each baseline about the change that all of them share in this bin.
    private static double[] Misfits(ChangeCell[] bin)
    {
        double multiple = Power(bin) > 0 ? Overlap(bin) / Power(bin) : 0;
        return Array.ConvertAll(bin, cell => cell.Power > 0
            ? Math.Pow((cell.Signal.SignalResidual - (multiple * cell.Power)).Magnitude, 2) / cell.Power : 0);
    }

    public static (double Squares, double Count) Scatter(ChangeCell[] bin) =>
        (Misfits(bin).Sum(), Math.Max(0, (2 * bin.Count(cell => cell.Power > 0)) - 1));

    // A few wild baselines would set a bin's scatter, and leave it as poorly known as if they were the only ones.
    private ChangeCell[] WithWildCellsWeighedDown(ChangeCell[] bin)
    {
        // Noise exceeds the median misfit this many times in one cell of thirty.
        const double WildMedians = 5;
        double[] misfits = Misfits(bin);
        double most = WildMedians * double.MaxNumber(
            2 * Math.Log(2) * white, Statistics.Median(misfits.Where((_, at) => bin[at].Power > 0)));
        return Scatter(bin) is var (squares, count) && Raised(white, squares, count, 1) > white
            ? [.. bin.Zip(misfits, (cell, misfit) => misfit > most ? most / misfit * cell : cell)]
            : bin;
    }

    private ChangeCell[][] WithPoorBaselinesWeighedDown(ChangeCell[][] all)
    {
        double[][] misfits = Array.ConvertAll(all, Misfits);
        (double Squares, double Count)[] own =
            [.. pairs.Select((_, at) => (misfits.Sum(bin => bin[at]), 2.0 * all.Count(bin => bin[at].Power > 0)))];
        double usual = double.MaxNumber(white, Statistics.Median(own.Select(one => one.Squares / one.Count)));
        double[] factors = Array.ConvertAll(own, one => one.Squares > 2 * usual * one.Count
            ? usual / Raised(usual, one.Squares, one.Count, own.Length) : 1);
        return Array.TrueForAll(factors, factor => factor == 1) ? all
            : Array.ConvertAll(all, bin => bin.Zip(factors, (cell, factor) => factor * cell).ToArray());
    }

    // The variance of a gain's error in each bin, from the power in the gains' directions beyond their share.
    private double[] PriorsOf(GainSpace[] spaces, bool wereFitted)
    {
        double Excess(IEnumerable<int> bins, int tries)
        {
            (double squares, double count) =
                (bins.Sum(at => spaces[at].Squares / Variances[at]), bins.Sum(at => spaces[at].Rank));
            return (Raised(1, squares, count, tries) - 1) * count
                / Math.Max(double.Epsilon, bins.Sum(at => spaces[at].Trace / Variances[at]));
        }

        double overall = wereFitted ? FittedGainVariance : Excess(Enumerable.Range(0, spaces.Length), 1);
        return [.. spaces.Select((_, at) => Math.Max(overall, Excess([at], spaces.Length)))];
    }
}
