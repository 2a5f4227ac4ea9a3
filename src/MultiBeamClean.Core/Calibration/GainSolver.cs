using System.Numerics;
using System.Runtime.CompilerServices;
using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;

namespace MultiBeamClean.Calibration;

/// <summary>
/// Solves V = g_p g_q* (c M + d e) for smooth antenna gains g, one antenna after another as in StefCal. The change d of
/// one source e is free in every interval, so no gain can flatten that source's curve. What all amplitudes share is
/// left as it was, in c, for <see cref="CommonGain"/> to judge.
/// </summary>
internal sealed class GainSolver
{
    private const int MostSweeps = 30, SweepsThatChoose = 5;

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
    private readonly double[] powers, common, changesJy;
    private readonly Series[] phases, amplitudes;
    private double phaseNoise, amplitudeNoise, scale = 1;

    /// <param name="start">Logarithms, as [interval × antennas + antenna].</param>
    /// <param name="isSmooth">False solves each interval by itself.</param>
    public GainSolver(GainSums sums, Complex[] start, double[] steps, bool isSmooth, double whiteVariance)
    {
        (this.sums, this.isSmooth, white) = (sums, isSmooth, whiteVariance);
        pairs = Baselines.PairsOf(AntennaCount);
        (phaseSmoother, amplitudeSmoother) = (new(steps, PhaseVariance, 2), new(steps, AmplitudeVariance, 1));
        (products, powers) = (new Complex[sums.Model.Length], new double[sums.Model.Length]);
        phases = [.. Enumerable.Range(0, AntennaCount).Select(_ => new Series())];
        amplitudes = Array.ConvertAll(phases, _ => new Series());
        (changesJy, IsSolved, amplitudeNoise) = (new double[steps.Length], new bool[start.Length], white);
        for (int at = 0; at < sums.Model.Length; at++)
        {
            (int first, (int p, int q)) = (at / pairs.Length * AntennaCount, pairs[at % pairs.Length]);
            IsSolved[first + p] |= sums.Model[at].ModelPower > 0;
            IsSolved[first + q] |= sums.Model[at].ModelPower > 0;
        }

        double[] shared = GainTable.SharedLogs(start, IsSolved, AntennaCount);
        gains = [.. start.Select((log, at) => Complex.Exp(log - shared[at / AntennaCount]))];
        common = Array.ConvertAll(shared, log => Math.Exp(2 * log));
    }

    /// <summary>The fall in −2 ln L from gains of one, net of the price of their freedom.</summary>
    public double Evidence => phases.Concat(amplitudes).Sum(series => series.Evidence);

    public double Parameters => phases.Concat(amplitudes).Sum(series => series.Parameters);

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

    /// <summary>For a typical antenna, of a gain that is constant throughout.</summary>
    public double SignalToNoise() => Math.Sqrt(2 * sums.Model.Sum(cell => cell.ModelPower) / (AntennaCount * white));

    /// <summary>Gives the model's flux, and the free source's, their best values under the present gains.</summary>
    public void SolveFluxes()
    {
        Projection[] all = [.. Enumerable.Range(0, IntervalCount).Select(Project)];
        (double data, double power) = (amplitudeNoise / AmplitudeVariance, amplitudeNoise / AmplitudeVariance);
        foreach ((Projection one, double factor) in all.Zip(common))
        {
            double share = one.SourcePower > 0 ? one.Overlap / one.SourcePower : 0;
            data += factor * (one.Data - (share * one.SourceData));
            power += factor * factor * Math.Max(0, one.Power - (share * one.Overlap));
        }

        scale = data / power is > 0.25 and < 4 and double best ? best : 1;
        foreach ((int at, Projection one) in all.Index().Where(one => one.Item.SourcePower > 0))
        {
            changesJy[at] = (one.SourceData - (scale * common[at] * one.Overlap)) / one.SourcePower;
        }
    }

    /// <summary>The factor by which the whole model would best be scaled under the present gains.</summary>
    public double ModelScale()
    {
        Projection[] all = [.. Enumerable.Range(0, IntervalCount).Select(Project)];
        return all.Zip(common, (one, factor) => one.Data * factor).Sum()
            / all.Zip(common, (one, factor) => one.Power * factor * factor).Sum();
    }

    /// <summary>
    /// The log amplitude to take from some gains for the flux to stay what the uncorrected data give. Baselines whose
    /// antennas have failed have no say in that.
    /// </summary>
    public double LevelOf(Complex[] logs)
    {
        const double FailedLog = 0.5;
        (double sum, double total) = (0, 0);
        for (int at = 0; at < sums.Model.Length; at++)
        {
            (int first, (int p, int q)) = (at / pairs.Length * AntennaCount, pairs[at % pairs.Length]);
            double log = logs[first + p].Real + logs[first + q].Real;
            double weight = Math.Abs(log) < FailedLog ? sums.Model[at].ModelPower : 0;
            (sum, total) = (sum + (weight * Math.Exp(log)), total + weight);
        }

        return total > 0 ? Math.Log(sum / total) / 2 : 0;
    }

    /// <param name="closure">The noise that the gains are judged against, until a solution tells it better.</param>
    public void Solve(bool withAmplitudes, ClosureNoise closure)
    {
        for (int at = 0; at < gains.Length && !withAmplitudes; at++)
        {
            gains[at] /= gains[at].Magnitude;
        }

        // The noise depends on the interval, and the interval on the noise.
        (phaseNoise, amplitudeNoise) = (closure.VarianceOver(1, false), closure.VarianceOver(1, true));
        for (int round = 0; round < 3; round++)
        {
            Sweep(withAmplitudes);
            closure = round == 0 && Evidence > 0 ? Closure() : closure;
            double phase = closure.VarianceOver(IntervalOf(phases), false);
            double amplitude = withAmplitudes ? closure.VarianceOver(IntervalOf(amplitudes), true) : amplitudeNoise;
            if (!isSmooth || Math.Abs(Math.Log(phase / phaseNoise))
                + Math.Abs(Math.Log(amplitude / amplitudeNoise)) < 0.5)
            {
                return;
            }

            (phaseNoise, amplitudeNoise) = (phase, amplitude);
        }
    }

    /// <summary>ln g, with half of the common factor in each antenna.</summary>
    public Complex[] Logs()
    {
        bool hasAmplitudes = Array.Exists(amplitudes, series => series.Parameters > 0);
        return [.. gains.Select((gain, at) => new Complex(
            (hasAmplitudes ? Math.Log(gain.Magnitude) : 0) + (Math.Log(common[at / AntennaCount]) / 2), gain.Phase))];
    }

    [MethodImpl(Simd.Inline)]
    private static double Norm(Complex value) => (value.Real * value.Real) + (value.Imaginary * value.Imaginary);

    [MethodImpl(Simd.Inline)]
    private Complex GainOf(int interval, int p, int q) =>
        gains[(interval * AntennaCount) + p] * Complex.Conjugate(gains[(interval * AntennaCount) + q]);

    private double IntervalOf(Series[] all) =>
        IntervalCount / Math.Max(1, all.Select(one => one.Parameters).Where(count => count > 0).DefaultIfEmpty()
            .Average());

    private void Sweep(bool withAmplitudes)
    {
        for (int sweep = 0; sweep < MostSweeps; sweep++)
        {
            // Until the phases are right, the flux of everything looks too low.
            bool chooses = sweep < SweepsThatChoose, isCoherent = sweep >= 2;
            if (isCoherent)
            {
                SolveFluxes();
            }

            Combine();
            Complex[] before = [.. gains];
            double weight = Enumerable.Range(0, AntennaCount)
                .Sum(antenna => SolveAntenna(antenna, withAmplitudes && isCoherent, chooses));
            if (withAmplitudes)
            {
                double[] shared = GainTable.SharedLogs(Array.ConvertAll(gains, Complex.Log), IsSolved, AntennaCount);
                for (int at = 0; at < gains.Length; at++)
                {
                    gains[at] *= Math.Exp(-shared[at / AntennaCount]);
                }
            }

            // A change far below the errors of the parameters is no change.
            double change = gains.Zip(before, (now, then) => Norm(now - then)).Average() * weight / phaseNoise;
            if (isCoherent && (Evidence == 0 || (!chooses && change < 1 + (0.01 * Parameters))))
            {
                break;
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Combine()
    {
        for (int interval = 0, at = 0; interval < IntervalCount; interval++)
        {
            (double c, double d) = (scale * common[interval], changesJy[interval]);
            for (int end = at + pairs.Length; at < end; at++)
            {
                (products[at], powers[at]) = (c * sums.Model[at].ModelResidual, c * c * sums.Model[at].ModelPower);
                if (d != 0)
                {
                    ref SignalSums source = ref sums.Sources[0][at];
                    double added = d * ((2 * c * source.ModelSignal.Real) + (d * source.SignalPower));
                    products[at] += d * source.SignalResidual;
                    powers[at] = Math.Max(0, powers[at] + added);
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
            ReadOnlySpan<Complex> others = gains.AsSpan(interval * AntennaCount, AntennaCount);
            (Complex sum, double weight) = (0, 0);
            for (int q = 0; q < others.Length; q++)
            {
                if (q != p)
                {
                    int at = (interval * pairs.Length) + Baselines.IndexOf(p, q);
                    sum += (p < q ? products[at] : Complex.Conjugate(products[at])) * others[q];
                    weight += powers[at] * Norm(others[q]);
                }
            }

            (values[interval], weights[interval]) = (weight > 0 ? sum / weight : 1, weight);
        }

        return (values, weights);
    }

    // Returns the antenna's whole weight.
    [MethodImpl(Simd.Hot)]
    private double SolveAntenna(int antenna, bool withAmplitude, bool chooses)
    {
        (Complex[] measured, double[] weights) = Measure(antenna);
        (var errors, var precisions) = (new Complex[IntervalCount], new double[IntervalCount]);
        double SizeAt(int interval) => Math.Sqrt(Norm(gains[(interval * AntennaCount) + antenna]));
        for (int interval = 0; interval < errors.Length; interval++)
        {
            // An error of amplitude is no reason for a phase. Where the noise is large, though, the amplitude is its
            // weight.
            double size = SizeAt(interval), precision = precisions[interval] =
                weights[interval] * size * size / phaseNoise;
            errors[interval] =
                (measured[interval] / (precision > 100 ? measured[interval].Magnitude + 1e-30 : size)) - 1;
        }

        Complex[] turns = Smooth(phaseSmoother, phases[antenna], errors, precisions, chooses);
        for (int interval = 0; interval < errors.Length; interval++)
        {
            Complex turn = turns[interval] + 1;
            turns[interval] = Norm(turn) > 0 ? turn / Math.Sqrt(Norm(turn)) : 1;
            errors[interval] = (measured[interval] * Complex.Conjugate(turns[interval])).Real - 1;
            precisions[interval] = weights[interval] / amplitudeNoise;
        }

        Complex[]? swells = withAmplitude
            ? Smooth(amplitudeSmoother, amplitudes[antenna], errors, precisions, chooses)
            : null;
        for (int interval = 0; interval < errors.Length; interval++)
        {
            double size = swells is null ? SizeAt(interval) : Math.Max(LeastAmplitude, 1 + swells[interval].Real);
            gains[(interval * AntennaCount) + antenna] = size * turns[interval];
        }

        return weights.Sum();
    }

    private Complex[] Smooth(WalkSmoother smoother, Series series, Complex[] values, double[] weights, bool chooses)
    {
        if (!isSmooth)
        {
            const double Least = CalibrationOptions.LeastSignalToNoise * CalibrationOptions.LeastSignalToNoise;
            weights = Array.ConvertAll(weights, weight => weight > Least ? weight : 0);
            series.Rate = double.PositiveInfinity;
            series.Evidence = values.Zip(weights, (value, weight) => (weight * Norm(value)) - Math.Log(1 + weight))
                .Sum();
        }
        else if (chooses)
        {
            (series.Rate, series.Evidence) = smoother.Choose(values, weights);
        }

        (Complex[] smooth, _, series.Parameters) = smoother.Smooth(values, weights, series.Rate);
        return smooth;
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

    private record struct Projection(double Power, double Data, double SourcePower, double SourceData, double Overlap);

    private sealed class Series
    {
        public double Rate { get; set; } = WalkSmoother.NoError;

        public double Evidence { get; set; }

        public double Parameters { get; set; }
    }
}
