using System.Numerics;
using System.Runtime.CompilerServices;
using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;

namespace MultiBeamClean.Calibration;

/// <summary>The variances at unit weight of what a baseline's sub-bands share, and of the rest.</summary>
internal readonly record struct BandNoise(double Shared, double Rest);

/// <summary>
/// Fits V = c g_p g_q* M in each sub-band, with ln g a sum of terms that are smooth in time, one antenna after another.
/// The real factor c is free in each interval and sub-band, so what all antennas share stays with the sky.
/// </summary>
internal sealed class BandFit
{
    private const int MostSweeps = 12;

    // Prior variances where nothing is known: any phase, and amplitudes good to a third.
    private const double PhaseVariance = 1, AmplitudeVariance = 0.1, LeastFactor = 0.2;

    // From five sigma on, the logarithm of a measured ratio is as Gaussian as the ratio, and right however large.
    private const double ClearPrecision = 25;

    // Gaussian errors this many times their median size lie beyond three sigma.
    private const double StrayRatio = 5;

    private readonly BandSums sums;
    private readonly Complex[] products;
    private readonly BandNoise noise;
    private readonly double[] common;
    private readonly int bandCount, antennaCount;
    private readonly List<Series> all = [];
    private readonly Complex[] start, gains;

    /// <param name="products">Σ w M* V in each of the cells.</param>
    /// <param name="held">Gains that the terms come on top of, laid out as GainsOf gives them.</param>
    public BandFit(BandSums sums, Complex[] products, BandNoise noise, Complex[]? held = null)
    {
        (this.sums, this.products, this.noise) = (sums, products, noise);
        (bandCount, antennaCount) = (sums.Bands.Count, sums.AntennaCount);
        common = new double[sums.IntervalCount * bandCount];
        start = held ?? [.. Enumerable.Repeat(Complex.One, common.Length * antennaCount)];
        gains = [.. start];
        SolveCommon();
    }

    /// <summary>Each term with its logarithms, as [interval × antennas + antenna].</summary>
    public IEnumerable<(BandTerm Term, Complex[] Logs)> Terms => all.Select(series => (series.Term, series.Logs));

    public double Parameters => all.Sum(series => series.Parameters.Sum());

    /// <summary>What the priors charge for the terms, in χ².</summary>
    public double Price => all.Sum(series => series.Prices.Sum());

    /// <param name="groups">The constant first. The terms of a group must share no sub-band.</param>
    public BandFit Solve(BandTerm[][] groups, bool withAmplitudes, Job job)
    {
        Series[][] series = Array.ConvertAll(groups, group => Array.ConvertAll(group, term => new Series(term, sums)));
        all.AddRange(series.SelectMany(group => group));
        for (int sweep = 0; sweep < MostSweeps; sweep++)
        {
            double change = 0;
            for (int antenna = 0; antenna < antennaCount; antenna++)
            {
                job.Cancellation.ThrowIfCancellationRequested();
                ModelSums[] measured = Measure(antenna);
                foreach (Series[] group in series)
                {
                    change += SolveGroup(group, antenna, measured, withAmplitudes);
                }
            }

            foreach (Series[] windows in series.Where(group => group.Length > 1))
            {
                MoveMean(windows, series[0][0].Logs);
            }

            all.ForEach(one => RemoveShared(one.Logs));
            foreach ((int at, Complex gain) in GainsOf(sums, all.Select(one => (one.Term.Means, one.Logs))).Index())
            {
                gains[at] = start[at] * gain;
            }

            SolveCommon();
            if (change < 1 + (0.01 * Parameters))
            {
                break;
            }
        }

        return this;
    }

    /// <summary>[(interval × antennas + antenna) × sub-bands + sub-band].</summary>
    public static Complex[] GainsOf(BandSums sums, GainTable? table) =>
        GainsOf(sums, table is null ? [] : table.Profiles.Select(sums.Bands.MeansOf).Prepend(sums.Bands.Constant.Means)
            .Zip(table.Logs.Select(sums.Intervals.Gather)));

    private static Complex[] GainsOf(BandSums sums, IEnumerable<(double[] Means, Complex[] Logs)> terms)
    {
        int bandCount = sums.Bands.Count;
        var total = new Complex[sums.IntervalCount * sums.AntennaCount * bandCount];
        foreach ((double[] means, Complex[] logs) in terms)
        {
            foreach ((int band, double mean) in means.Index().Where(one => one.Item != 0))
            {
                for (int at = 0; at < logs.Length; at++)
                {
                    total[(at * bandCount) + band] += mean * logs[at];
                }
            }
        }

        return Array.ConvertAll(total, Complex.Exp);
    }

    /// <summary>The cells as they would be with these gains in the model.</summary>
    [MethodImpl(Simd.Hot)]
    public ModelSums[] Residuals(bool withCommon = true)
    {
        var cells = new ModelSums[products.Length];
        for (int interval = 0, at = 0; interval < sums.IntervalCount; interval++)
        {
            foreach ((int p, int q) in sums.Pairs)
            {
                for (int band = 0; band < bandCount; band++, at++)
                {
                    Complex gain =
                        (withCommon ? common[(interval * bandCount) + band] : 1) * GainOf(interval, p, q, band);
                    double power = sums.Cells[at].ModelPower * Norm(gain);
                    cells[at] = new ModelSums(power, (products[at] * Complex.Conjugate(gain)) - power);
                }
            }
        }

        return cells;
    }

    /// <summary>χ², less a constant.</summary>
    [MethodImpl(Simd.Hot)]
    public double Misfit()
    {
        (ModelSums[] cells, double misfit) = (Residuals(), 0);
        for (int first = 0; first < cells.Length; first += bandCount)
        {
            (Complex all, double weight, double squares) = (0, 0, 0);
            foreach ((double power, Complex residual) in cells.AsSpan(first, bandCount))
            {
                (all, weight) = (all + residual, weight + power);
                squares += power > 0 ? Norm(residual) / power : 0;
            }

            double shared = weight > 0 ? Norm(all) / weight : 0;
            misfit += (shared / noise.Shared) + ((squares - shared) / noise.Rest);
        }

        return misfit;
    }

    // What all windows of an antenna share belongs to its constant.
    private static void MoveMean(Series[] windows, Complex[] constant)
    {
        for (int at = 0; at < constant.Length; at++)
        {
            Complex mean = windows.Aggregate(Complex.Zero, (sum, window) => sum + window.Logs[at]) / windows.Length;
            constant[at] += mean;
            Array.ForEach(windows, window => window.Logs[at] -= mean);
        }
    }

    [MethodImpl(Simd.Inline)]
    private static double Norm(Complex value) => (value.Real * value.Real) + (value.Imaginary * value.Imaginary);

    [MethodImpl(Simd.Inline)]
    private int PlaceOf(int interval, int antenna) => ((interval * antennaCount) + antenna) * bandCount;

    [MethodImpl(Simd.Inline)]
    private Complex GainOf(int interval, int p, int q, int band) =>
        gains[PlaceOf(interval, p) + band] * Complex.Conjugate(gains[PlaceOf(interval, q) + band]);

    // The mean of the antennas is what the data had put in the sky, but one that has failed must not move it.
    private double[] SharedOf(IEnumerable<double> parts)
    {
        double[][] byInterval = [.. parts.Chunk(antennaCount)];
        double[] medians = Array.ConvertAll(byInterval, Statistics.Median);
        double[] squares = [.. Enumerable.Range(0, antennaCount)
            .Select(antenna => byInterval.Zip(medians, (own, median) => Math.Pow(own[antenna] - median, 2)).Sum())];
        double most = StrayRatio * StrayRatio * Statistics.Median(squares);
        return Array.ConvertAll(byInterval, own => own.Where((_, antenna) => squares[antenna] <= most).Average());
    }

    private void RemoveShared(Complex[] logs)
    {
        double[] amplitudes = SharedOf(logs.Select(log => log.Real));
        double[] phases = SharedOf(logs.Select(log => log.Imaginary));
        for (int at = 0; at < logs.Length; at++)
        {
            logs[at] -= new Complex(amplitudes[at / antennaCount], phases[at / antennaCount]);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void SolveCommon()
    {
        for (int at = 0; at < common.Length; at++)
        {
            (int interval, int band) = Math.DivRem(at, bandCount);
            (double data, double power) = (noise.Rest / AmplitudeVariance, noise.Rest / AmplitudeVariance);
            for (int baseline = 0; baseline < sums.Pairs.Length; baseline++)
            {
                int cell = sums.FirstCell(interval, baseline) + band;
                Complex gain = GainOf(interval, sums.Pairs[baseline].P, sums.Pairs[baseline].Q, band);
                data += (products[cell] * Complex.Conjugate(gain)).Real;
                power += sums.Cells[cell].ModelPower * Norm(gain);
            }

            common[at] = Math.Max(LeastFactor, data / power);
        }
    }

    // The normal equations of one antenna's gain in each interval and sub-band, given the others.
    [MethodImpl(Simd.Hot)]
    private ModelSums[] Measure(int p)
    {
        var measured = new ModelSums[common.Length];
        for (int interval = 0; interval < sums.IntervalCount; interval++)
        {
            for (int q = 0; q < antennaCount; q++)
            {
                int cell = sums.FirstCell(interval, Baselines.IndexOf(p, q));
                for (int band = 0, at = interval * bandCount; q != p && band < bandCount; band++, cell++, at++)
                {
                    Complex other = common[at] * gains[PlaceOf(interval, q) + band];
                    measured[at].ModelResidual += (p < q ? products[cell] : Complex.Conjugate(products[cell])) * other;
                    measured[at].ModelPower += sums.Cells[cell].ModelPower * Norm(other);
                }
            }
        }

        return measured;
    }

    // Returns the size of the change, in χ².
    [MethodImpl(Simd.Hot)]
    private double SolveGroup(Series[] group, int antenna, ModelSums[] measured, bool withAmplitudes)
    {
        (var own, var totals) = (new ModelSums[measured.Length], new ModelSums[sums.IntervalCount]);
        for (int at = 0; at < own.Length; at++)
        {
            (int interval, int band) = Math.DivRem(at, bandCount);
            Complex gain = gains[PlaceOf(interval, antenna) + band];
            own[at] = new(measured[at].ModelPower * Norm(gain), measured[at].ModelResidual * Complex.Conjugate(gain));
            totals[interval].ModelPower += own[at].ModelPower;
            totals[interval].ModelResidual += own[at].ModelResidual;
        }

        double change = 0;
        foreach (Series series in group)
        {
            (var values, var weights) = (new Complex[totals.Length], new double[totals.Length]);
            for (int interval = 0, last = -1; interval < totals.Length; interval++)
            {
                (Complex step, weights[interval]) =
                    StepOf(series, own.AsSpan(interval * bandCount, bandCount), totals[interval]);
                values[interval] = series.Logs[(interval * antennaCount) + antenna] + step;
                if (!series.IsDelay && weights[interval] > ClearPrecision)
                {
                    double jump = last < 0 ? 0 : (values[interval] - values[last]).Imaginary;
                    values[interval] -= new Complex(0, Math.Tau * Math.Round(jump / Math.Tau));
                    last = interval;
                }
            }

            Complex[] smooth = series.Smooth(antenna, values, weights, withAmplitudes && !series.IsDelay);
            for (int interval = 0; interval < smooth.Length; interval++)
            {
                ref Complex log = ref series.Logs[(interval * antennaCount) + antenna];
                (Complex step, log) = (smooth[interval] - log, smooth[interval]);
                change += weights[interval] * Norm(step);
                foreach (int band in step == 0 ? [] : series.Bands)
                {
                    gains[PlaceOf(interval, antenna) + band] *= Complex.Exp(step * series.Term.Means[band]);
                }
            }
        }

        return change;
    }

    // Terms other than the constant see only how the sub-bands differ, so that its errors cannot pass for them.
    [MethodImpl(Simd.Hot)]
    private (Complex Step, double Weight) StepOf(Series series, ReadOnlySpan<ModelSums> bands, ModelSums total)
    {
        if (!(total.ModelPower > 0))
        {
            return default;
        }

        Complex mean = total.ModelResidual / total.ModelPower;
        if (series.Term == sums.Bands.Constant)
        {
            double precision = total.ModelPower / noise.Shared;
            return (precision * Math.Min(1, Norm(mean)) > ClearPrecision ? Complex.Log(mean) : mean - 1, precision);
        }

        (Complex slope, double curvature, double moment) = (0, 0, 0);
        foreach (int band in series.Bands)
        {
            (double value, double power) = (series.Term.Means[band], bands[band].ModelPower);
            slope += value * (bands[band].ModelResidual - (mean * power));
            (curvature, moment) = (curvature + (value * value * power), moment + (value * power));
        }

        double centred = curvature - (moment * moment / total.ModelPower);
        if (!(centred > 1e-9 * curvature))
        {
            return default;
        }

        // The windows move at once, each against the mean of all.
        curvature = series.IsDelay ? centred : curvature;
        (Complex step, double weight) = (slope / curvature, curvature / noise.Rest);
        return weight * Math.Min(1, Math.Min(Norm(mean), Norm(mean + step))) <= ClearPrecision ? (step, weight)
            : series.IsDelay ? (new Complex(0, Math.Clamp((step / mean).Imaginary, -Math.PI, Math.PI)), weight)
            : (Complex.Log(1 + (step / mean)), weight);
    }

    private sealed class Series(BandTerm term, BandSums sums)
    {
        private readonly WalkSmoother phases = new(sums.Intervals.Steps, PhaseVariance, 1),
            amplitudes = new(sums.Intervals.Steps, AmplitudeVariance, 1);

        public BandTerm Term => term;

        public bool IsDelay { get; } = term.Name == GainTable.Delay;

        public int[] Bands { get; } = [.. Enumerable.Range(0, term.Means.Length).Where(band => term.Means[band] != 0)];

        public Complex[] Logs { get; } = new Complex[sums.IntervalCount * sums.AntennaCount];

        public double[] Parameters { get; } = new double[sums.AntennaCount];

        public double[] Prices { get; } = new double[sums.AntennaCount];

        public Complex[] Smooth(int antenna, Complex[] values, double[] weights, bool withAmplitude)
        {
            Complex[] Part(WalkSmoother smoother, Converter<Complex, Complex> part)
            {
                Complex[] own = Array.ConvertAll(values, part);
                (double rate, double evidence) = smoother.Choose(own, weights);
                (Complex[] smooth, _, double parameters) = smoother.Smooth(own, weights, rate);
                double fall = own.Select((value, at) => weights[at] * (Norm(value) - Norm(value - smooth[at]))).Sum();
                Parameters[antenna] += parameters;
                Prices[antenna] += fall - evidence;
                return smooth;
            }

            (Parameters[antenna], Prices[antenna]) = (0, 0);
            Complex[] sizes = withAmplitude ? Part(amplitudes, value => value.Real) : new Complex[values.Length];
            return [.. sizes.Zip(Part(phases, value => value.Imaginary), (a, b) => new Complex(a.Real, b.Real))];
        }
    }
}
