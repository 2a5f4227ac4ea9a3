using System.Numerics;
using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;

namespace MultiBeamClean.Calibration;

/// <param name="Gains">The terms that the data ask for, to replace the present ones. Null if they ask for none.</param>
/// <param name="Gain">The fall in χ² from the present terms.</param>
/// <param name="Price">What noise could give of that. It is negative if terms are taken away.</param>
internal sealed record BandSolution(GainTable? Gains, double Gain, double Price);

/// <summary>
/// Fits a constant alone, with a delay, with windows and with both, and takes the likeliest. Each is fitted afresh, so
/// that a term which once stood in for another does not stay.
/// </summary>
internal sealed class BandChoice(BandSums sums, double whiteVariance, bool withAmplitudes, Job job)
{
    /// <summary>False if the constant is another solver's work, and here only kept from the other terms.</summary>
    public bool SeeksConstant { get; init; }

    /// <summary>The functions of the model's spectra, if steps that all antennas share are to be solved.</summary>
    public double[][]? Spectra { get; init; }

    /// <summary>Null if there are no terms yet and the residuals show no sign of any.</summary>
    /// <param name="present">The terms that the residuals of the sums are corrected for, if any.</param>
    public BandSolution? Solve(GainTable? present)
    {
        bool hasAmplitudes = withAmplitudes && sums.AntennaCount >= CalibrationOptions.AntennasForAmplitudes;
        ClosureNoise[] closures = ClosuresOf(sums.Cells);
        bool Suggests(ClosureNoise closure) =>
            closure.SuggestsPhases || (hasAmplitudes && closure.SuggestsAmplitudes(ClosureNoise.SkyMargin));
        if (present is null && !closures.Skip(SeeksConstant ? 0 : 1).Any(Suggests))
        {
            return null;
        }

        Complex[] applied = BandFit.GainsOf(sums, present);
        Complex[] products = Uncorrected(applied);
        BandTerm[][][] choices = [.. Choices()];

        // Large errors pass for noise until they have been fitted once.
        BandNoise noise = NoiseOf(ClosuresOf(
            new BandFit(sums, products, NoiseOf(closures)).Solve(choices[^1], hasAmplitudes, job).Residuals()));
        var fits = new (BandFit Fit, double Misfit)[choices.Length];
        job.For(choices.Length, at =>
        {
            BandFit fit = new BandFit(sums, products, noise).Solve(choices[at], hasAmplitudes, job);
            fits[at] = (fit, fit.Misfit());
        });

        // A kind of term must pay more to come than to stay, so that the choice does not go to and fro.
        double priceOfKind = Objective.PriceOf(choices.Length, sums.AntennaCount);
        string[] known = present is not null ? ["", .. present.Names] : SeeksConstant ? [] : [""];
        int NewKinds(int choice) => choices[choice].Count(group => !known.Contains(group[0].Name));
        int best = Enumerable.Range(0, choices.Length).MinBy(at =>
            fits[at].Misfit + fits[at].Fit.Price + (priceOfKind * (choices[at].Length + NewKinds(at)) / 2));
        (BandTerm Term, Complex[] Logs)[] terms = [.. fits[best].Fit.Terms];
        Complex[][] windows = [.. terms.Where(one => sums.Bands.Windows.Contains(one.Term)).Select(one => one.Logs)];
        SharedSteps? steps = Spectra is null || windows.Length == 0 ? null : new(sums, Spectra, noise.Rest);
        if (steps?.Of(fits[best].Fit.Residuals(withCommon: false), windows) is var (logs, _))
        {
            terms = [.. terms.Select(one => Array.IndexOf(windows, one.Logs) is >= 0 and int window
                ? (one.Term, Array.ConvertAll(one.Logs, log => log + logs[window]))
                : one)];
        }

        GainTable? gains = terms.Length > (SeeksConstant ? 0 : 1) ? TableOf(terms, fits[best].Fit.Parameters) : null;
        bool isSimpler = present is not null && NewKinds(best) == 0 && terms.Length < known.Length;
        if (isSimpler || gains is null)
        {
            return isSimpler ? new BandSolution(gains, 0, -priceOfKind) : null;
        }

        BandFit before = new BandFit(sums, products, noise, applied)
            .Solve(SeeksConstant ? [] : choices[0], hasAmplitudes, job);
        double ofSteps = steps?.Of(before.Residuals(withCommon: false), windows).Gain ?? 0;
        return new BandSolution(
            gains, before.Misfit() - fits[best].Misfit + ofSteps,
            Objective.PriceOf(1, Math.Max(1, fits[best].Fit.Parameters - before.Parameters)));
    }

    // The constant comes first.
    private ClosureNoise[] ClosuresOf(ModelSums[] cells) =>
        [.. sums.Bands.Windows.Prepend(sums.Bands.Constant).Append(sums.Bands.Delay).OfType<BandTerm>()
            .Select(term => sums.Closure(term, cells, whiteVariance))];

    // The gains' timescale is not known yet, and is taken half way from one interval to all.
    private BandNoise NoiseOf(ClosureNoise[] closures)
    {
        double intervals = Math.Sqrt(sums.IntervalCount);
        double[] variances = Array.ConvertAll(
            closures, one => Math.Max(one.VarianceOver(intervals, false), one.VarianceOver(intervals, true)));
        return new BandNoise(variances[0], variances.Skip(1).DefaultIfEmpty(variances[0]).Average());
    }

    private IEnumerable<BandTerm[][]> Choices()
    {
        (SubBands bands, BandTerm[] constant) = (sums.Bands, [sums.Bands.Constant]);
        if (SeeksConstant)
        {
            yield return [];
        }

        yield return [constant];
        if (bands.Delay is { } delay)
        {
            yield return [constant, [delay]];
        }

        if (bands.Windows.Length > 0)
        {
            yield return [constant, bands.Windows];
        }

        if (bands.Windows.Length > 0 && bands.DelayInWindows is { } within)
        {
            yield return [constant, bands.Windows, [within]];
        }
    }

    private Complex[] Uncorrected(Complex[] applied)
    {
        (var products, int bandCount) = (new Complex[sums.Cells.Length], sums.Bands.Count);
        for (int first = 0, at = 0; at < products.Length; first += sums.AntennaCount)
        {
            foreach ((int p, int q) in sums.Pairs)
            {
                for (int band = 0; band < bandCount; band++, at++)
                {
                    products[at] = (sums.Cells[at].ModelResidual + sums.Cells[at].ModelPower)
                        * applied[((first + p) * bandCount) + band]
                        * Complex.Conjugate(applied[((first + q) * bandCount) + band]);
                }
            }
        }

        return products;
    }

    private GainTable TableOf((BandTerm Term, Complex[] Logs)[] terms, double parameters)
    {
        var isSolved = new bool[sums.IntervalCount * sums.AntennaCount];
        for (int at = 0; at < sums.Cells.Length; at++)
        {
            (int interval, int baseline) = Math.DivRem(at / sums.Bands.Count, sums.Pairs.Length);
            isSolved[(interval * sums.AntennaCount) + sums.Pairs[baseline].P] |= sums.Cells[at].ModelPower > 0;
            isSolved[(interval * sums.AntennaCount) + sums.Pairs[baseline].Q] |= sums.Cells[at].ModelPower > 0;
        }

        return sums.Intervals.Table(Array.ConvertAll(terms, one => one.Logs), isSolved, parameters) with
        {
            Profiles = Array.ConvertAll(terms[1..], one => one.Term.Profile),
            Names = Array.ConvertAll(terms[1..], one => one.Term.Name),
        };
    }
}
