using MultiBeamClean.Gridding;

namespace MultiBeamClean.Deconvolution.Unattended;

/// <summary>Turns the sums at a position into the variable part of a source there.</summary>
internal sealed class CurveFitter
{
    private readonly TimeMoments moments, noise;
    private readonly TimeSeries[] series;
    private readonly VariabilityTest test;
    private readonly int timeCount;

    /// <param name="overChannels">The orthonormal terms.</param>
    public CurveFitter(ResidualVisibilities visibilities, double[][] overChannels, Job job)
    {
        WeightedSamples samples = visibilities.Data.Samples;
        double[] timesMjd = samples.Set.Survey.TimesMjd;
        timeCount = timesMjd.Length;
        moments = new TimeMoments(samples, overChannels, MomentWeight.Imaging, visibilities.Memory, job);
        noise = new TimeMoments(samples, overChannels, MomentWeight.ImagingNoise, visibilities.Memory, job);
        double[] WeightsOf(int term) => [.. moments[term, term].Zip(noise[term, term], (weight, variance) => variance > 0 ? weight * weight / variance : 0)];
        series = new TimeSeries[overChannels.Length];
        job.For(series.Length, term => series[term] = new TimeSeries(timesMjd, WeightsOf(term)));
        test = new VariabilityTest(timesMjd, WeightsOf(0));
    }

    /// <summary>Each time's share of the imaging weight.</summary>
    public double[] TimeShares => Vectors.Scaled(moments[0, 0], 1 / moments.Total);

    /// <summary>The variance of the image of a function of time, for a noise scale of 1.</summary>
    public double ImageVariance(double[] overTime) => Vectors.Dot(Vectors.Product(overTime, overTime), noise[0, 0]) / (moments.Total * moments.Total);

    /// <summary>A part with no flux yet.</summary>
    public VariablePart Blank(double l, double m, double trials) =>
        new(l, m, Vectors.Zeros<double>(series.Length, timeCount), Vectors.Zeros<double>(series.Length, timeCount), "", 0, 0, trials);

    /// <summary>
    /// The fringes of a source elsewhere, and phase errors, change the imaginary part as much as the real one. So
    /// whatever change the imaginary part shows beyond noise counts as noise.
    /// </summary>
    public double LogTail(VariablePart part, PointSums sums, double noiseScale)
    {
        const double UsualSigmas = 2.5;
        noiseScale = LocalNoise(sums, noiseScale);
        double[] control = Measured(new double[timeCount], [.. Enumerable.Range(0, timeCount).Select(time => sums.At(time)[^1])], 0);
        double excess = Math.Max(1, Statistics.SigmasOf(test.LogTail(control, noiseScale)) / UsualSigmas);
        return test.LogTail(Measured(part.Curves[0], Swings(sums)[0], 0), noiseScale * excess * excess);
    }

    /// <param name="step">The share of the measured change to take.</param>
    public VariablePart Fit(VariablePart part, PointSums sums, double noiseScale, double step)
    {
        double logTail = LogTail(part, sums, noiseScale);
        noiseScale = LocalNoise(sums, noiseScale);
        double[][] swings = Array.ConvertAll(Swings(sums), swing => Vectors.Scaled(swing, step));
        var fits = new CurveFit[series.Length];
        for (int term = 0; term < fits.Length; term++)
        {
            double[] measured = Measured(part.Curves[term], swings[term], term);
            fits[term] = term == 0 ? series[0].Fit(measured, noiseScale) : series[term].Fit(measured, fits[0], noiseScale);

            // Where channels are flagged the terms overlap, and the later ones must not take the same change again.
            double[] change = Vectors.Sum(fits[term].Values, -1, part.Curves[term]);
            for (int later = term + 1; later < fits.Length; later++)
            {
                Vectors.AddScaled(swings[later], -1.0, Vectors.Product(moments[later, term], change));
            }
        }

        double[][] curves = Array.ConvertAll(fits, fit => fit.Values);
        double[] means = [.. curves.Select((_, term) => curves.Select((curve, other) => Vectors.Dot(curve, moments[term, other])).Sum() / moments.Total)];
        curves = [.. curves.Zip(means, (curve, mean) => Array.ConvertAll(curve, value => value - mean))];
        return part with
        {
            Curves = curves,
            Variances = Array.ConvertAll(fits, fit => Vectors.Scaled(fit.Variances, noiseScale)),
            Shape = fits[0].Shape,
            RmsJy = Rms(curves[0]),
            LogTail = logTail,
        };
    }

    public double Rms(double[] curve) => Math.Sqrt(Vectors.Dot(Vectors.Product(curve, curve), moments[0, 0]) / moments.Total);

    private double[] Measured(double[] curve, double[] swing, int term) =>
        [.. moments[term, term].Select((weight, time) => curve[time] + (weight > 0 ? swing[time] / weight : 0))];

    // [term][time], less what a steady source at the position would explain.
    private double[][] Swings(PointSums sums)
    {
        double[] steady = Vectors.Scaled(sums.Totals(), 1 / moments.Total);
        double[][] swings = Vectors.Zeros<double>(series.Length, timeCount);
        for (int term = 0; term < swings.Length; term++)
        {
            for (int time = 0; time < timeCount; time++)
            {
                swings[term][time] = sums.At(time)[term];
            }

            for (int other = 0; other < swings.Length; other++)
            {
                Vectors.AddScaled(swings[term], -steady[other], moments[term, other]);
            }
        }

        return swings;
    }

    // The imaginary part holds the same noise and none of the source. It counts when it is clearly above the field's.
    private double LocalNoise(PointSums sums, double noiseScale)
    {
        const double Margin = 0.7;
        float[] control = [.. Enumerable.Range(0, timeCount).Where(time => noise[0, 0][time] > 0).Select(time => (float)(sums.At(time)[^1] / Math.Sqrt(noise[0, 0][time])))];
        return Math.Max(noiseScale, Margin * Math.Pow(Statistics.RobustSigma(control), 2));
    }
}
