using System.Numerics;
using System.Runtime.CompilerServices;
using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;

namespace MultiBeamClean.Calibration;

/// <summary>
/// Solves V = c · g_p g_q* · M + d · g_p g_q* · e for smooth antenna gains g, a smooth factor c common to all, and
/// a change d of one source e that is free in every interval. Each antenna is solved in turn, as in StefCal. Because d
/// is free, c comes from the rest of the sky alone, and no gain can flatten that source's light curve.
/// </summary>
internal sealed class GainSolver
{
    private const int MostSweeps = 40, SweepsThatChoose = 6;

    // Prior variances where nothing is known: any phase, and amplitudes good to a third.
    private const double PhaseVariance = 1, AmplitudeVariance = 0.1;

    // Dividing by less would turn an antenna that saw nothing into interference.
    private const double LeastAmplitude = 0.2;

    private readonly GainSums sums;
    private readonly (int P, int Q)[] pairs;
    private readonly WalkSmoother phaseSmoother, amplitudeSmoother;
    private readonly bool isSmooth;
    private readonly double white;
    private readonly Complex[] gains, products;
    private readonly double[] powers;
    private readonly Series[] phases, amplitudes;
    private Series common = new();
    private double[] commonFactors, changesJy;
    private double phaseNoise, amplitudeNoise;

    /// <param name="start">[interval × antennas + antenna].</param>
    /// <param name="isSmooth">False solves each interval by itself.</param>
    public GainSolver(GainSums sums, Complex[] start, double[] steps, bool isSmooth, double whiteVariance)
    {
        (this.sums, gains, this.isSmooth, white, pairs) =
            (sums, [.. start], isSmooth, whiteVariance, Baselines.PairsOf(sums.AntennaCount));
        (phaseSmoother, amplitudeSmoother) = (new(steps, PhaseVariance, 2), new(steps, AmplitudeVariance, 1));
        (products, powers) = (new Complex[sums.Model.Length], new double[sums.Model.Length]);
        phases = [.. Enumerable.Range(0, AntennaCount).Select(_ => new Series())];
        amplitudes = Array.ConvertAll(phases, _ => new Series());
        (commonFactors, changesJy) = (Array.ConvertAll(steps, _ => 1.0), new double[steps.Length]);
        (ChangeWeights, FluxErrors, IsSolved) =
            (new double[steps.Length], new double[steps.Length], new bool[gains.Length]);
    }

    /// <summary>The fall in −2 ln L from gains of one, net of the price of their freedom.</summary>
    public double Evidence => phases.Concat(amplitudes).Append(common).Sum(series => series.Evidence);

    public double Parameters => phases.Concat(amplitudes).Append(common).Sum(series => series.Parameters);

    /// <summary>The factor by which the model would best be scaled under these gains.</summary>
    public double ModelScale { get; private set; } = 1;

    /// <summary>The change d of the free source in each interval.</summary>
    public double[] ChangesJy => changesJy;

    /// <summary>Its inverse variances, which allow for the common factor where that is solved.</summary>
    public double[] ChangeWeights { get; }

    /// <summary>Whether the rest of the sky shows a common factor.</summary>
    public bool HasCommonFactor => common.Parameters > 0;

    public double[] FluxErrors { get; }

    public bool[] IsSolved { get; }

    private int AntennaCount => sums.AntennaCount;

    private int IntervalCount => sums.IntervalCount;

    /// <summary>The residuals under the present solution.</summary>
    public ClosureNoise Closure()
    {
        Combine();
        (var residuals, var weights) = (new Complex[products.Length], new double[products.Length]);
        for (int interval = 0, at = 0; interval < IntervalCount; interval++)
        {
            foreach ((int p, int q) in pairs)
            {
                Complex gain = GainOf(interval, p, q);
                weights[at] = powers[at] * Norm(gain);
                residuals[at] = (products[at] * Complex.Conjugate(gain)) - weights[at++];
            }
        }

        return new ClosureNoise(residuals, weights, AntennaCount, white);
    }

    /// <summary>
    /// The median over the antennas of the signal-to-noise ratio of a gain that is constant throughout.
    /// </summary>
    public double SignalToNoise()
    {
        Combine();
        return Math.Sqrt(Statistics.Median(
            Enumerable.Range(0, AntennaCount).Select(antenna => Measure(antenna).Weights.Sum())) / white);
    }

    /// <param name="closure">The noise that the gains are judged against, until a solution tells it better.</param>
    public void Solve(bool withAmplitudes, bool isSourceFree, ClosureNoise closure)
    {
        for (int at = 0; at < gains.Length && !withAmplitudes; at++)
        {
            gains[at] /= gains[at].Magnitude;
        }

        // The noise depends on the interval, and the interval on the noise.
        (phaseNoise, amplitudeNoise) = (closure.VarianceOver(1, false), closure.VarianceOver(1, true));
        for (int round = 0; round < 3; round++)
        {
            Sweep(withAmplitudes, isSourceFree);
            closure = round == 0 && Evidence > 0 ? Closure() : closure;
            (double phase, double amplitude) =
                (closure.VarianceOver(IntervalOf(phases), false), closure.VarianceOver(IntervalOf(amplitudes), true));
            if (!isSmooth || Math.Abs(Math.Log(phase / phaseNoise)) + (withAmplitudes
                ? Math.Abs(Math.Log(amplitude / amplitudeNoise)) : 0) < 0.3)
            {
                return;
            }

            (phaseNoise, amplitudeNoise) = (phase, amplitude);
        }
    }

    /// <summary>ln g with half the common factor in each antenna, and a mean amplitude of one.</summary>
    public Complex[] Logs()
    {
        Complex[] logs =
            [.. gains.Select((gain, at) => Complex.Log(gain) + (Math.Log(commonFactors[at / AntennaCount]) / 2))];
        if (amplitudes.Append(common).All(series => series.Parameters == 0))
        {
            return Array.ConvertAll(logs, log => new Complex(0, log.Imaginary));
        }

        // Antennas that need no correction keep the flux scale; otherwise it is that of the median antenna.
        double level = Statistics.Median(Enumerable.Range(0, AntennaCount).Select(antenna =>
            logs.Where((_, at) => at % AntennaCount == antenna && IsSolved[at]).Select(log => log.Real)
                .DefaultIfEmpty(double.NaN).Average()));
        level = double.IsFinite(level) ? level : 0;
        ModelScale = BestScale() * Math.Exp(2 * level);
        return Array.ConvertAll(logs, log => log - level);
    }

    [MethodImpl(Simd.Inline)]
    private static double Norm(Complex value) => (value.Real * value.Real) + (value.Imaginary * value.Imaginary);

    [MethodImpl(Simd.Inline)]
    private Complex GainOf(int interval, int p, int q) =>
        gains[(interval * AntennaCount) + p] * Complex.Conjugate(gains[(interval * AntennaCount) + q]);

    private double IntervalOf(Series[] series) =>
        IntervalCount / Math.Max(1, series.Where(one => one.Parameters > 0).Select(one => one.Parameters)
            .DefaultIfEmpty(1).Average());

    private double BestScale()
    {
        Projection[] all = [.. Enumerable.Range(0, IntervalCount).Select(Project)];
        return all.Select((one, at) => one.Data * commonFactors[at])
            .Sum() / all.Select((one, at) => one.Power * commonFactors[at] * commonFactors[at]).Sum();
    }

    private void Sweep(bool withAmplitudes, bool isSourceFree)
    {
        for (int sweep = 0; sweep < MostSweeps; sweep++)
        {
            // Until the phases are right, the flux of everything looks too low.
            bool chooses = sweep < SweepsThatChoose, isCoherent = sweep >= 2;
            if (isCoherent)
            {
                SolveCommon(withAmplitudes, isSourceFree, chooses);
            }

            Combine();
            double change = Enumerable.Range(0, AntennaCount)
                .Sum(antenna => SolveAntenna(antenna, withAmplitudes && isCoherent, chooses));
            if (withAmplitudes && (chooses || !HasCommonFactor))
            {
                RemoveMedianAmplitude();
            }

            // A change of χ² far below one for each antenna is no change.
            if (sweep >= SweepsThatChoose && change < 0.1 * AntennaCount + (1e-3 * Parameters))
            {
                break;
            }
        }

        if (!HasCommonFactor)
        {
            SolveCommon(withAmplitudes: false, isSourceFree, chooses: false);
        }

        ModelScale = BestScale() * commonFactors.Average();
    }

    [MethodImpl(Simd.Hot)]
    private void Combine()
    {
        for (int interval = 0, at = 0; interval < IntervalCount; interval++)
        {
            (double c, double d) = (commonFactors[interval], changesJy[interval]);
            for (int end = at + pairs.Length; at < end; at++)
            {
                (products[at], powers[at]) = (c * sums.Model[at].ModelResidual, c * c * sums.Model[at].ModelPower);
                if (d != 0)
                {
                    ref SignalSums source = ref sums.Sources[0][at];
                    products[at] += d * source.SignalResidual;
                    powers[at] =
                        Math.Max(0, powers[at] + (d * ((2 * c * source.ModelSignal.Real) + (d * source.SignalPower))));
                }
            }
        }
    }

    // The least-squares gain of one antenna in each interval, given the others.
    [MethodImpl(Simd.Hot)]
    private (Complex[] Values, double[] Weights) Measure(int p)
    {
        (var values, var weights) = (new Complex[IntervalCount], new double[IntervalCount]);
        for (int interval = 0; interval < values.Length; interval++)
        {
            (Complex sum, double weight) = (0, 0);
            for (int q = 0; q < AntennaCount; q++)
            {
                if (q != p)
                {
                    (int at, Complex other) =
                        ((interval * pairs.Length) + Baselines.IndexOf(p, q), gains[(interval * AntennaCount) + q]);
                    sum += (p < q ? products[at] : Complex.Conjugate(products[at])) * other;
                    weight += powers[at] * Norm(other);
                }
            }

            (values[interval], weights[interval]) = (weight > 0 ? sum / weight : 1, weight);
        }

        return (values, weights);
    }

    [MethodImpl(Simd.Hot)]
    private double SolveAntenna(int antenna, bool withAmplitude, bool chooses)
    {
        (Complex[] measured, double[] weights) = Measure(antenna);
        (var errors, var precisions, var sizes) =
            (new Complex[IntervalCount], new double[IntervalCount], new double[IntervalCount]);
        for (int interval = 0; interval < errors.Length; interval++)
        {
            double size = sizes[interval] = Math.Sqrt(Norm(gains[(interval * AntennaCount) + antenna]));
            (errors[interval], precisions[interval]) =
                ((measured[interval] / size) - 1, weights[interval] * size * size / phaseNoise);
            IsSolved[(interval * AntennaCount) + antenna] = weights[interval] > 0;
        }

        Complex[] turns = Smooth(phaseSmoother, phases[antenna], errors, precisions, chooses).Values;
        for (int interval = 0; interval < errors.Length; interval++)
        {
            turns[interval] = Norm(turns[interval] + 1) is > 0 and double norm
                ? (turns[interval] + 1) / Math.Sqrt(norm)
                : 1;
            errors[interval] = (measured[interval] * Complex.Conjugate(turns[interval])).Real - 1;
            precisions[interval] = weights[interval] / amplitudeNoise;
        }

        Complex[]? swells = withAmplitude
            ? Smooth(amplitudeSmoother, amplitudes[antenna], errors, precisions, chooses).Values : null;
        double change = 0;
        for (int interval = 0; interval < errors.Length; interval++)
        {
            ref Complex gain = ref gains[(interval * AntennaCount) + antenna];
            Complex next = turns[interval] * (swells is null
                ? sizes[interval]
                : Math.Max(LeastAmplitude, 1 + swells[interval].Real));
            (change, gain) = (change + (weights[interval] * Norm(next - gain) / phaseNoise), next);
        }

        return change;
    }

    private (Complex[] Values, double[] Variances) Smooth(
        WalkSmoother smoother, Series series, Complex[] values, double[] weights, bool chooses)
    {
        if (!isSmooth)
        {
            const double Least = CalibrationOptions.LeastSignalToNoise * CalibrationOptions.LeastSignalToNoise;
            weights = Array.ConvertAll(weights, weight => weight > Least ? weight : 0);
            series.Rate = double.PositiveInfinity;
            series.Evidence = values.Zip(weights, (value, weight) => weight > 0
                ? (weight * Norm(value)) - Math.Log(1 + weight) : 0).Sum();
        }
        else if (chooses)
        {
            (series.Rate, series.Evidence) = smoother.Choose(values, weights);
        }

        (Complex[] smooth, double[] variances, series.Parameters) = smoother.Smooth(values, weights, series.Rate);
        return (smooth, variances);
    }

    // What the antennas share belongs to the common factor. The median is not moved by one antenna that fails.
    private void RemoveMedianAmplitude()
    {
        for (int first = 0; first < gains.Length; first += AntennaCount)
        {
            int[] solved = [.. Enumerable.Range(first, AntennaCount).Where(at => IsSolved[at])];
            double median = Statistics.Median(solved.Select(at => gains[at].Magnitude));
            Array.ForEach(solved, at => gains[at] /= median);
        }
    }

    [MethodImpl(Simd.Hot)]
    private Projection Project(int interval)
    {
        Projection total = default;
        for (int baseline = 0, at = interval * pairs.Length; baseline < pairs.Length; baseline++, at++)
        {
            Complex gain = Complex.Conjugate(GainOf(interval, pairs[baseline].P, pairs[baseline].Q));
            SignalSums source = sums.Sources.Length > 0 ? sums.Sources[0][at] : default;
            total.Power += sums.Model[at].ModelPower * Norm(gain);
            total.Data += (sums.Model[at].ModelResidual * gain).Real;
            total.SourcePower += source.SignalPower * Norm(gain);
            total.SourceData += (source.SignalResidual * gain).Real;
            total.Overlap += source.ModelSignal.Real * Norm(gain);
        }

        return total;
    }

    private void SolveCommon(bool withAmplitudes, bool isSourceFree, bool chooses)
    {
        // Where the rest of the sky holds less than this share, the difference is rounding.
        const double LeastShare = 1e-4;
        Projection[] all = [.. Enumerable.Range(0, IntervalCount).Select(Project)];
        (var factors, var weights) = (new double[all.Length], new double[all.Length]);
        foreach ((int at, Projection one) in all.Index())
        {
            double share = isSourceFree && one.SourcePower > 0 ? one.Overlap / one.SourcePower : 0, power =
                one.Power - (share * one.Overlap);
            (factors[at], weights[at]) = power > LeastShare * one.Power
                ? ((one.Data - (share * one.SourceData)) / power, power / amplitudeNoise) : (1, 0);
        }

        double mean =
            (Vectors.Dot(factors, weights) + (1 / AmplitudeVariance)) / (weights.Sum() + (1 / AmplitudeVariance));
        common = withAmplitudes ? common : new Series();
        (Complex[] errors, double[] variances) = withAmplitudes
            ? Smooth(amplitudeSmoother, common, Array.ConvertAll(factors, factor => (Complex)(factor - mean)), weights,
                chooses)
            : (new Complex[all.Length], new double[all.Length]);
        commonFactors = Array.ConvertAll(errors, error => Math.Max(LeastAmplitude * LeastAmplitude, mean + error.Real));
        changesJy = new double[all.Length];
        foreach ((int at, Projection one) in all.Index().Where(one => one.Item.SourcePower > 0))
        {
            changesJy[at] = isSourceFree ? (one.SourceData - (commonFactors[at] * one.Overlap)) / one.SourcePower : 0;
            ChangeWeights[at] =
                one.SourcePower / amplitudeNoise * (HasCommonFactor ? weights[at] * amplitudeNoise / one.Power : 1);
        }

        for (int at = 0; at < all.Length; at++)
        {
            FluxErrors[at] = HasCommonFactor ? Math.Sqrt(variances[at]) : ScatterOfMean(at);
        }
    }

    // A common factor that cannot be solved for is as uncertain as the mean of the antennas' own errors.
    private double ScatterOfMean(int interval)
    {
        double[] logs = [.. Enumerable.Range(interval * AntennaCount, AntennaCount).Where(at => IsSolved[at])
            .Select(at => Math.Log(gains[at].Magnitude))];
        return logs.Length == 0 ? 0 : 2 * Math.Sqrt(Vectors.Dot(logs, logs)) / logs.Length;
    }

    private record struct Projection(double Power, double Data, double SourcePower, double SourceData, double Overlap);

    private sealed class Series
    {
        public double Rate { get; set; } = WalkSmoother.NoError;

        public double Evidence { get; set; }

        public double Parameters { get; set; }
    }
}
