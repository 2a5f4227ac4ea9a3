using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace MultiBeamClean.Deconvolution;

/// <summary>The sum of squares of some images, in Jy², and zero outside the mask.</summary>
internal sealed class ScoreMap(ImageGeometry geometry, bool[]? mask)
{
    private const int Stretch = 1 << 14;

    // The top bits of a positive float rank it to within half a per cent.
    private const int RankShift = 15;

    public float[] Scores { get; } = HugePages.Zeroed<float>(geometry.PixelCount);

    public double PeakJy { get; private set; }

    private int StretchCount => (Scores.Length + Stretch - 1) / Stretch;

    public void Compute(float[][] images, Job job) => Fill(job, (start, scores) =>
    {
        scores.Clear();
        foreach (float[] image in images)
        {
            Span<float> own = image.AsSpan(start, scores.Length);
            TensorPrimitives.MultiplyAdd(own, own, scores, scores);
        }
    });

    /// <summary>Takes the square of a mean from the mean squares that have been put in <see cref="Scores"/>.</summary>
    public void ComputeVariance(float[] mean, Job job) => Fill(job, [MethodImpl(Simd.Hot)] (start, scores) =>
    {
        for (int at = 0; at < scores.Length; at++)
        {
            scores[at] = float.MaxNative(scores[at] - (mean[start + at] * mean[start + at]), 0);
        }
    });

    public double PeakAmong(int[] pixels) => pixels.Length == 0 ? 0 : Math.Sqrt(pixels.Max(pixel => Scores[pixel]));

    /// <summary>About the strongest <paramref name="most"/> pixels above a level, ascending, and the level of those left out for want of room.</summary>
    [MethodImpl(Simd.Hot)]
    public (int[] Pixels, double ExcludedJy) Strongest(double levelJy, int most, int[]? among, Job job)
    {
        float level = (float)(levelJy * levelJy);
        var found = new int[among is null ? StretchCount : 0][];
        job.For(found.Length, stretch => found[stretch] = Above(level, stretch * Stretch, Math.Min((stretch + 1) * Stretch, Scores.Length)));
        found = among is null ? found : [Array.FindAll(among, pixel => Scores[pixel] > level)];
        var counts = new int[1 << (32 - RankShift)];
        foreach (int[] pixels in found)
        {
            foreach (int pixel in pixels)
            {
                counts[RankOf(Scores[pixel])]++;
            }
        }

        int least = counts.Length, total = 0;
        while (least > 0 && (total == 0 || total + counts[least - 1] <= most))
        {
            total += counts[--least];
        }

        List<int> strongest = [];
        foreach (int[] pixels in found)
        {
            foreach (int pixel in pixels)
            {
                if (RankOf(Scores[pixel]) >= least && strongest.Count < 4 * most)
                {
                    strongest.Add(pixel);
                }
            }
        }

        return ([.. strongest], Math.Sqrt(BitConverter.UInt32BitsToSingle((uint)least << RankShift)));
    }

    /// <summary>The highest local maxima, highest first, each placed between the pixels by a parabola.</summary>
    public (double L, double M, double PeakJy)[] Peaks(int most, double levelJy, Job job)
    {
        int width = geometry.Width;
        bool IsPeak(int pixel) =>
            pixel % width > 0 && pixel % width < width - 1 && pixel > width && pixel < Scores.Length - width - 1
            && ((int[])[1, width - 1, width, width + 1]).All(step => Scores[pixel] >= Scores[pixel + step] && Scores[pixel] > Scores[pixel - step]);
        double Shift(int pixel, int step)
        {
            double before = Math.Sqrt(Scores[pixel - step]), after = Math.Sqrt(Scores[pixel + step]);
            return Math.Clamp((after - before) / (2 * ((2 * Math.Sqrt(Scores[pixel])) - before - after)), -0.5, 0.5);
        }

        return [.. Strongest(levelJy, 200 * most, null, job).Pixels.Where(IsPeak).OrderByDescending(pixel => Scores[pixel]).Take(most)
            .Select(pixel => (geometry.LOf((pixel % width) + Shift(pixel, 1)), geometry.MOf((pixel / width) + Shift(pixel, width)), Math.Sqrt(Scores[pixel])))];
    }

    private static int RankOf(float score) => (int)(BitConverter.SingleToUInt32Bits(score) >> RankShift);

    private void Fill(Job job, Action<int, Span<float>> fillFrom)
    {
        var peaks = new float[StretchCount];
        job.For(peaks.Length, [MethodImpl(Simd.Hot)] (stretch) =>
        {
            int start = stretch * Stretch;
            Span<float> scores = Scores.AsSpan(start, Math.Min(Stretch, Scores.Length - start));
            fillFrom(start, scores);
            for (int at = 0; mask is not null && at < scores.Length; at++)
            {
                scores[at] = mask[start + at] ? scores[at] : 0;
            }

            peaks[stretch] = TensorPrimitives.Max(scores);
        });
        PeakJy = Math.Sqrt(peaks.Aggregate(MathF.Max));
    }

    [MethodImpl(Simd.Hot)]
    private int[] Above(float level, int start, int end)
    {
        Span<int> pixels = stackalloc int[Stretch + 1];
        int count = 0;
        for (int pixel = start; pixel < end; pixel++)
        {
            pixels[count] = pixel;
            count += Scores[pixel] > level ? 1 : 0;
        }

        return [.. pixels[..count]];
    }
}
