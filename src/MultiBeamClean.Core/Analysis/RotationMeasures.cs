using System.Numerics;
using MathNet.Numerics.Statistics;

namespace MultiBeamClean.Analysis;

/// <summary>The times of a burst, or of every pulse of a train.</summary>
internal sealed record PulseGate(double Mjd, Duration Duration, Duration? Period)
{
    public bool Holds(double mjd)
    {
        double seconds = (mjd - Mjd) * Sky.Mjd.SecondsPerDay;
        return Math.Abs(Period is { } period
            ? Math.IEEERemainder(seconds, period.Seconds)
            : seconds) <= Duration.Seconds / 2;
    }
}

/// <summary>Rotation measure synthesis (Brentjens and de Bruyn 2005) of dynamic spectra in Q and U.</summary>
internal static class RotationMeasures
{
    private const int LeastChannels = 3, DepthsPerWidth = 8, MostDepths = 1 << 20;

    /// <summary>One for each interval that has enough channels, or one for all the time.</summary>
    /// <param name="maxDepth">In rad/m². The default is the most that the channels can show.</param>
    public static RotationMeasure[] Measure(
        DynamicSpectrum q, DynamicSpectrum u, PulseGate? gate, Duration? interval, double? maxDepth, Job job)
    {
        double[] timesMjd = [.. q.TimesMjd.Intersect(u.TimesMjd).Where(mjd => gate?.Holds(mjd) ?? true)];
        double[] frequenciesHz = [.. q.FrequenciesHz.Intersect(u.FrequenciesHz)];
        if (timesMjd.Length == 0 || frequenciesHz.Length < LeastChannels)
        {
            throw new MultiBeamCleanException("TooFewChannels",
                Invariant($"A rotation measure needs Q and U at the same times in {LeastChannels} channels or ") +
                Invariant($"more, and these share {frequenciesHz.Length} channels and {timesMjd.Length} ") +
                Invariant($"times{(gate is null ? "" : " within the pulse")}. Import both from the same data, ") +
                Invariant($"which run from MJD {q.TimesMjd[0]:0.00000} to {q.TimesMjd[^1]:0.00000}."));
        }

        // Beyond this a source turns by so much within a channel that half of its flux is lost.
        double[] squares =
            Array.ConvertAll(frequenciesHz, hz => Math.Pow(VisibilityBlock.SpeedOfLightMetresPerSecond / hz, 2));
        double widest = Math.Sqrt(3) / squares.Zip(squares.Skip(1), (longer, shorter) => longer - shorter).Median();
        if (maxDepth > widest)
        {
            throw new MultiBeamCleanException("OutsideSearchRange",
                Invariant($"These channels cannot show a rotation measure of {maxDepth} rad/m2. Give a -Maximum ") +
                Invariant($"of up to {Math.Floor(widest)}."));
        }

        int[] bins = interval is null
            ? new int[timesMjd.Length]
            : Binning.ByWidth(timesMjd, interval.Value.Seconds / Mjd.SecondsPerDay);
        double[][] groups =
            [.. timesMjd.Zip(bins).GroupBy(time => time.Second, time => time.First).Select(group => group.ToArray())];
        var found = new RotationMeasure?[groups.Length];
        Func<double[], (double Jy, double Variance)[]> meansOfQ = Averager(q, frequenciesHz);
        Func<double[], (double Jy, double Variance)[]> meansOfU = Averager(u, frequenciesHz);
        job.For(groups.Length, at =>
        {
            Channel[] channels =
            [
                .. from channel in squares.Zip(meansOfQ(groups[at]), meansOfU(groups[at]))
                   let variance = (channel.Second.Variance + channel.Third.Variance) / 2
                   where double.IsFinite(variance)
                   select new Channel(channel.First, new Complex(channel.Second.Jy, channel.Third.Jy), 1 / variance),
            ];
            found[at] = channels.Length < LeastChannels
                ? null
                : Synthesise(channels, groups[at].Average(), maxDepth ?? widest);
        });
        if (found.Count(measure => measure is null) is > 0 and int lost)
        {
            job.Warn(Invariant($"{lost} of {found.Length} intervals have data in fewer than {LeastChannels} ") +
                "channels, and give no rotation measure.");
        }

        return [.. found.OfType<RotationMeasure>()];
    }

    // Gives the weighted mean of each channel over some times.
    private static Func<double[],
        (double Jy, double Variance)[]> Averager(DynamicSpectrum spectrum, double[] frequenciesHz)
    {
        double[] ownMjds = [.. spectrum.TimesMjd], ownHz = [.. spectrum.FrequenciesHz];
        return timesMjd =>
        {
            int[] times = Array.ConvertAll(timesMjd, mjd => Array.BinarySearch(ownMjds, mjd));
            return Array.ConvertAll(frequenciesHz, hz =>
            {
                (int channel, double sum, double total) = (Array.BinarySearch(ownHz, hz), 0, 0);
                foreach (int time in times.Where(time => float.IsFinite(spectrum.GetFlux(time, channel))))
                {
                    // A simulation without noise has no errors, and its cells weigh the same.
                    double weight = Math.Pow(Math.Max(spectrum.GetError(time, channel), 1e-30), -2);
                    (sum, total) = (sum + (weight * spectrum.GetFlux(time, channel)), total + weight);
                }

                return (sum / total, 1 / total);
            });
        };
    }

    private static RotationMeasure Synthesise(Channel[] channels, double mjd, double maxDepth)
    {
        double total = channels.Sum(channel => channel.Weight), noiseJy = 1 / Math.Sqrt(total);
        double middle = channels.Sum(channel => channel.Weight * channel.SquareMetres) / total;
        double spread =
            Math.Sqrt(channels.Sum(channel => channel.Weight * Math.Pow(channel.SquareMetres - middle, 2)) / total);
        Complex At(double depth)
        {
            Complex sum = 0;
            foreach (Channel channel in channels)
            {
                sum += channel.Jy * Complex.FromPolarCoordinates(
                    channel.Weight / total, -2 * depth * (channel.SquareMetres - middle));
            }

            return sum;
        }

        // For evenly filled bands this is the usual 2√3 over the range of λ².
        double resolution = 1 / spread, steps = Math.Ceiling(maxDepth * DepthsPerWidth / resolution);
        double step = maxDepth / steps;
        if (2 * steps > MostDepths)
        {
            throw new MultiBeamCleanException("OutsideSearchRange",
                Invariant($"Depths of up to {maxDepth:0} rad/m2 are too many to search. Give a -Maximum of up ") +
                Invariant($"to {MostDepths / 2 * resolution / DepthsPerWidth:0}."));
        }

        double[] depths = [.. Enumerable.Range(-(int)steps, (2 * (int)steps) + 1).Select(at => at * step)];
        double[] spectrumJy = Array.ConvertAll(depths, depth => At(depth).Magnitude);
        double best = depths[Array.IndexOf(spectrumJy, spectrumJy.Max())];
        for (double reach = step / 2; reach > 1e-6 * step; reach /= 2)
        {
            best = new[] { best, best - reach, best + reach }.MaxBy(depth => At(depth).Magnitude);
        }

        Complex peak = At(best);
        double sigmas = peak.Magnitude / noiseJy, error = 1 / (2 * sigmas * spread);

        // Rice's count of the times that noise rises through a level, along the depths searched.
        double expected = Math.Exp(-sigmas * sigmas / 2) * (1 + (4 * maxDepth * spread * sigmas / Math.Sqrt(Math.Tau)));
        return new RotationMeasure
        {
            Mjd = mjd,
            RadiansPerSquareMetre = best,
            ErrorRadiansPerSquareMetre = error,
            PolarisedFluxJy = noiseJy * Math.Sqrt(Math.Max(0, (sigmas * sigmas) - 2)),
            PolarisedFluxErrorJy = noiseJy,
            AngleDegrees = Math.IEEERemainder((peak.Phase / 2) - (best * middle), Math.PI) / Angle.RadiansPerDegree,
            AngleErrorDegrees = double.Hypot(1 / (2 * sigmas), error * middle) / Angle.RadiansPerDegree,
            SignalToNoise = sigmas,
            FalseAlarmProbability = expected < 1e-6 ? expected : 1 - Math.Exp(-expected),
            ResolutionRadiansPerSquareMetre = resolution,
            FaradayDepths = depths.AsReadOnly(),
            FaradaySpectrumJy = spectrumJy.AsReadOnly(),
        };
    }

    /// <param name="SquareMetres">λ².</param>
    /// <param name="Jy">Q + iU.</param>
    private readonly record struct Channel(double SquareMetres, Complex Jy, double Weight);
}
