using System.Runtime.CompilerServices;
using MathNet.Numerics.Statistics;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Variability.Transients;

/// <summary>Every snapshot of one facet, read as the light curves of eight pixels at once.</summary>
internal sealed unsafe class SnapshotCube(SnapshotStore store, int mostPixels) : IDisposable
{
    /// <summary>
    /// The snapshots of this many pixels lie together, so that both writing and reading use whole cache lines.
    /// </summary>
    public const int TilePixels = 32;

    private readonly SearchAxes axes = store.Axes;
    private readonly long tileFloats = (long)store.Axes.Count * store.Axes.BandCount * TilePixels;
    private readonly NativeBuffer<float> values =
        new(BytesPerPixel(store.Axes) / sizeof(float) * RoundUp(mostPixels, TilePixels));
    private float[][] scales = [], shares = [];

    /// <summary>The inverse variance of the flux in each snapshot, [sub-band][integration].</summary>
    public double[][] Weights { get; private set; } = [];

    /// <summary>Groups of eight pixels.</summary>
    public int GroupCount { get; private set; }

    /// <summary>One over the mean square of a snapshot's beam: how many independent values its image has.</summary>
    public double BeamCount { get; private set; }

    public static long BytesPerPixel(SearchAxes axes) => (long)axes.Count * axes.BandCount * sizeof(float);

    /// <param name="isWanted">The other integrations get no weight.</param>
    /// <param name="ownShare">The share of an integration's RMS that is noise if a burst is just strong enough to
    /// see.</param>
    public void Fill(Facet facet, bool[] isWanted, Func<int, double> ownShare)
    {
        GroupCount = RoundUp(facet.PixelCount) / Lanes;
        double[][] weights = Vectors.Zeros<double>(axes.BandCount, axes.Count);
        double[][] variances = Vectors.Zeros<double>(axes.BandCount, axes.Count);
        var beamCounts = new double[axes.Count];
        const int BeamsSampled = 16;
        HashSet<int> sampled = [.. Enumerable.Range(0, axes.Count).Where(time => isWanted[time])
            .Chunk((isWanted.Count(wanted => wanted) / BeamsSampled) + 1).Select(times => times[0])];
        store.ForEach(() => new SnapshotImager(facet), (time, bands, imager) =>
        {
            for (int band = 0; band < bands.Length; band++)
            {
                (_, weights[band][time], double power) = bands[band].Sums(facet.Centre);
                variances[band][time] = power / (2 * bands[band].EffectiveCount);
                Store(imager.Image(bands[band]), band, time);
            }

            if (sampled.Contains(time) && bands.MaxBy(band => band.Count) is { Count: > 0 } fullest)
            {
                double peak = fullest.Sums(facet.Centre).Weight;
                beamCounts[time] =
                    facet.PixelCount / imager.Image(fullest, ofWeights: true).Sum(value => value / peak * value / peak);
            }
        }, time => isWanted[time]);
        BeamCount = beamCounts.Where(count => count > 0).DefaultIfEmpty(facet.PixelCount).Median();
        scales = Array.ConvertAll(variances, band =>
        {
            double usual = band.Where(variance => variance > 0).Median();
            return band.Select(
                (own, time) => own > 0 ? (float)(1 / Math.Max(usual, own * Math.Pow(ownShare(time), 2))) : 0).ToArray();
        });
        Weights = [.. weights.Zip(
            scales, (band, scale) => band.Zip(scale, (weight, factor) => weight * factor).ToArray())];
        shares = [.. Weights.Select(band => (band, Total: band.Sum()))
            .Select(sum => Array.ConvertAll(sum.band, weight => weight > 0 ? (float)(weight / sum.Total) : 0))];
    }

    /// <summary>
    /// Writes weight × (flux − its mean over time) for a group of pixels, as [sub-band][integration].
    /// </summary>
    [MethodImpl(Hot)]
    public void Read(int group, Floats* curves)
    {
        const int GroupsPerTile = TilePixels / Lanes;
        float* value = values.Pointer + (group / GroupsPerTile * tileFloats) + (group % GroupsPerTile * Lanes);
        for (int band = 0; band < axes.BandCount; band++, curves += axes.Count)
        {
            (float[] scale, float[] share, Floats total) = (scales[band], shares[band], Floats.Zero);
            for (int time = 0; time < scale.Length; time++, value += TilePixels)
            {
                total += curves[time] = At(value) * scale[time];
            }

            for (int time = 0; time < share.Length; time++)
            {
                curves[time] -= total * share[time];
            }
        }
    }

    /// <summary>An even spread of groups, from which to measure the noise.</summary>
    public int[] SampleGroups(int most)
    {
        // Steps of the golden ratio do not keep to the same columns.
        const double Golden = 0.6180339887498949;
        return GroupCount <= most
            ? [.. Enumerable.Range(0, GroupCount)]
            : [.. Enumerable.Range(0, most).Select(at => (int)(at * Golden % 1 * GroupCount))];
    }

    public void Dispose() => values.Dispose();

    private void Store(float[] image, int band, int time)
    {
        float* target = values.Pointer + ((((long)band * axes.Count) + time) * TilePixels);
        for (int pixel = 0; pixel < image.Length; pixel += TilePixels, target += tileFloats)
        {
            image.AsSpan(pixel, TilePixels).CopyTo(new Span<float>(target, TilePixels));
        }
    }
}
