using MultiBeamClean.Bases;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;

namespace MultiBeamClean.Variability;

/// <summary>Turns the sums at a source, under the imaging weights, into the part of its flux that varies.</summary>
internal sealed class CurveFitter
{
    private readonly TimeMoments moments, noise;
    private readonly TimeSeries[] series;
    private readonly VariabilityTest test;
    private readonly double[] noiseShares;

    /// <param name="spectra">The orthonormal terms, as [term][channel].</param>
    public CurveFitter(MeasurementOperator data, double[][] spectra, Job job)
    {
        double[] timesMjd = data.Set.Survey.TimesMjd;
        moments = new TimeMoments(data.Samples, spectra, MomentWeight.Imaging, data.Memory, job);
        noise = new TimeMoments(data.Samples, spectra, MomentWeight.ImagingNoise, data.Memory, job);
        noiseShares =
            new TimeMoments(data.Samples, spectra[..1], MomentWeight.ImagingOverNatural, data.Memory, job)[0, 0];
        double[] WeightsOf(int term) =>
            [.. moments[term, term].Zip(noise[term, term], (weight, variance) => variance > 0
                ? weight * weight / variance : 0)];
        series = new TimeSeries[spectra.Length];
        job.For(series.Length, term => series[term] = new TimeSeries(timesMjd, WeightsOf(term)));
        test = new VariabilityTest(timesMjd, WeightsOf(0));
    }

    /// <summary>Each time's share of the imaging weight.</summary>
    public double[] TimeShares => Vectors.Scaled(moments[0, 0], 1 / moments.Total);

    /// <summary>A variation with no flux yet.</summary>
    public Variation Blank =>
        new(Vectors.Zeros<double>(series.Length, TimeCount), Vectors.Zeros<double>(series.Length, TimeCount), "", 0);

    private int TimeCount => noiseShares.Length;

    /// <summary>The variance of a residual of unit natural weight, if all of it were noise.</summary>
    public double NoiseScaleOf(ProbeSums sums) => sums.Power.Sum() / (2 * noiseShares.Sum());

    /// <summary>
    /// The RMS residual beyond the usual at each time where that is significant, and zero at the others.
    /// </summary>
    public double[] Loudness(ProbeSums sums)
    {
        double[] variances = [.. sums.Power.Zip(noiseShares, (power, share) => power / share)];
        (double usual, double sigmas) = (Statistics.Median(variances), Math.Sqrt(Objective.PriceOf(TimeCount)));
        return [.. variances.Zip(sums.Counts, (variance, count) =>
            variance > usual * (1 + (2 * sigmas / Math.Sqrt(count))) ? Math.Sqrt(variance - usual) : 0)];
    }

    /// <summary>The log probability that noise varies as much as the source does, with what it has so far.</summary>
    public double LogProbability(Variation? variation, SourceSums sums, double noiseScale)
    {
        double[] responses = ResponsesOf(sums), measured =
            Measured((variation ?? Blank).Curves[0], Swings(sums, responses)[0], 0);
        return test.Run(measured, LocalNoise(sums, responses, noiseScale)).LogProbability;
    }

    /// <summary>The source with its curves fitted afresh, and their means moved into its steady coefficients.</summary>
    /// <param name="step">The share of the measured change to take.</param>
    public Component Fit(Component source, SourceSums sums, double noiseScale, double step)
    {
        (double[][] before, double[] responses) = (source.Variation!.Curves, ResponsesOf(sums));
        noiseScale = LocalNoise(sums, responses, noiseScale);
        double[][] swings = Array.ConvertAll(Swings(sums, responses), swing => Vectors.Scaled(swing, step));
        var fits = new CurveFit[series.Length];
        for (int term = 0; term < fits.Length; term++)
        {
            double[] measured = Measured(before[term], swings[term], term);
            fits[term] = term == 0 ? series[0].Fit(measured, noiseScale) : series[term].Fit(measured, fits[0], noiseScale);

            // Where channels are flagged the terms overlap, and the later ones must not take the same change again.
            double[] change = Vectors.Sum(fits[term].Values, -1, before[term]);
            for (int later = term + 1; later < fits.Length; later++)
            {
                Vectors.AddScaled(swings[later], -1.0, Vectors.Product(moments[later, term], change));
            }
        }

        double[][] curves = Array.ConvertAll(fits, fit => Bridged(fit.Values, responses));
        double[] means = [.. curves.Select((_, term) => curves.Select((curve, other) => Vectors.Dot(curve, moments[term, other])).Sum() / moments.Total)];
        curves = [.. curves.Zip(means, (curve, mean) => Array.ConvertAll(curve, value => value - mean))];
        return source with
        {
            Coefficients = Vectors.Sum(source.Coefficients, 1, means),
            Variation = new Variation(curves, Array.ConvertAll(fits, fit => Vectors.Scaled(fit.Variances, noiseScale)),
                fits[0].Shape, Rms(curves[0])),
        };
    }

    public double Rms(double[] curve) => Math.Sqrt(Vectors.Dot(Vectors.Product(curve, curve), moments[0, 0]) / moments.Total);

    // A flagged integration is judged against the curve too, so that must go on through it.
    private double[] Bridged(double[] curve, double[] responses)
    {
        double[] times =
            [.. Enumerable.Range(0, TimeCount).Where(time => responses[time] > 0).Select(time => (double)time)];
        double[] known = Array.ConvertAll(times, time => curve[(int)time]);
        return times.Length == TimeCount || times.Length == 0
            ? curve
            : [.. curve.Select((_, time) => BasisCurve.Interpolate(times, known, time))];
    }

    // How much of the weight a source sees at each time: 1 for a point, and less for one that is resolved.
    private double[] ResponsesOf(SourceSums sums)
    {
        double[] responses = [.. sums.Weights().Zip(moments[0, 0], (own, all) => own > 0 ? own / all : 0)];

        // Where it is a hundred times fainter than at its best, it is resolved out and nothing is measured.
        double least = 1e-4 * responses.Max();
        return Array.ConvertAll(responses, response => response > least ? response : 0);
    }

    private double[] Measured(double[] curve, double[] swing, int term) =>
        [.. moments[term, term].Select((weight, time) => curve[time] + (weight > 0 ? swing[time] / weight : 0))];

    // [term][time], less what a steady source at the position would explain.
    private double[][] Swings(SourceSums sums, double[] responses)
    {
        double[] steady = sums.FluxStep();
        return [.. steady.Select((_, term) =>
        {
            double[] swing = [.. sums.Real(term).Zip(responses, (sum, response) => response > 0 ? sum / response : 0)];
            for (int other = 0; other < steady.Length; other++)
            {
                Vectors.AddScaled(swing, -steady[other], moments[term, other]);
            }

            return swing;
        })];
    }

    // The imaginary part holds the same noise and none of the source. It counts when it is clearly above the field's.
    private double LocalNoise(SourceSums sums, double[] responses, double noiseScale)
    {
        const double Margin = 0.7;
        double[] imaginary = sums.Imaginary();
        float[] control = [.. Enumerable.Range(0, TimeCount).Where(time => responses[time] > 0)
            .Select(time => (float)(imaginary[time] / Math.Sqrt(noise[0, 0][time] * responses[time])))];
        return double.MaxNumber(noiseScale, Margin * Math.Pow(Statistics.RobustSigma(control), 2))
            / Math.Max(1e-6, Vectors.Dot(responses, TimeShares));
    }
}
