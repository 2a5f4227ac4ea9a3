using System.Runtime.CompilerServices;

namespace MultiBeamClean.Beams;

/// <summary>The Image formulation's cross-beams, B_i ⋆ B_j. Those with i &lt; j are read from Z_ji at the opposite offset.</summary>
internal sealed unsafe class CorrelationCrossBeams : CrossBeams
{
    private const int PairsAtOnce = 16;

    private readonly float[] table;
    private readonly int reach, pairCount;

    /// <param name="correlate">False gives the one beam itself, which is Högbom's choice.</param>
    public CorrelationCrossBeams(BeamSpectra beams, ImageGeometry geometry, bool correlate, long budgetBytes, Job job)
    {
        TermCount = correlate ? beams.Transforms.Length : 1;
        pairCount = TermCount * (TermCount + 1) / 2;

        reach = (int)Math.Min(Math.Min(geometry.Width, geometry.Height) - 1, Math.Max(8, Math.Sqrt(budgetBytes / (4.0 * sizeof(float) * pairCount))));
        int size = (2 * reach) + 1;

        // As [offset][pair]. One more offset stays zero, and stands for all that are out of reach.
        table = HugePages.Zeroed<float>((((long)size * size) + 1) * pairCount);
        using Convolver window = new(beams.Plane, geometry.Width, geometry.Height), patch = new(beams.Plane, size, size);
        float[] sum = new float[beams.Plane.FloatCount], response = new float[beams.Plane.FloatCount];
        float[][] images = Vectors.Zeros<float>(Math.Min(pairCount, PairsAtOnce), size * size);
        for (int j = 0, pair = 0; j < TermCount; j++)
        {
            // What a unit component of term j at the centre puts in the image, or for Högbom a unit spike.
            float[] spike = new float[geometry.PixelCount];
            spike[(geometry.Height / 2 * geometry.Width) + (geometry.Width / 2)] = 1;
            window.Transform(spike, response, job);
            if (correlate)
            {
                Array.Clear(spike);
                window.AddProduct(response, beams.Transforms[j], correlate: false, 1 / beams.MeanBeamEnergy, sum, job);
                window.AddToImage(sum, spike, job);
                window.Transform(spike, response, job);
            }

            for (int i = j; i < TermCount; i++, pair++)
            {
                job.Progress("Making cross-beams", (double)pair / pairCount);
                int slot = pair % images.Length, firstPair = pair - slot;
                Array.Clear(images[slot]);
                patch.AddProduct(response, beams.Transforms[i], correlate, 1, sum, job);
                patch.AddToImage(sum, images[slot], job);
                if (slot == images.Length - 1 || pair == pairCount - 1)
                {
                    job.For(size, row => Interleave(images.AsSpan(0, slot + 1), row * size, size, table.AsSpan((row * size * pairCount) + firstPair), pairCount));
                }
            }
        }
    }

    public override int TermCount { get; }

    public override int PlaneCount => TermCount * TermCount;

    public override int PlanesPerTerm => TermCount;

    /// <inheritdoc cref="ProductCrossBeams.WantedBytes"/>
    public static long WantedBytes(int termCount, ImageGeometry geometry) =>
        Math.Min(termCount * (termCount + 1L) * 2 * geometry.PixelCount * sizeof(float), AllowanceBytes(termCount, geometry, 256L << 20));

    public override int FirstPlaneOf(int term) => term * TermCount;

    [MethodImpl(Simd.Hot)]
    public override void Gather(ReadOnlySpan<(int X, int Y)> pixels, int x, int y, float* planes)
    {
        nint size = (2 * reach) + 1;
        float** ahead = stackalloc float*[BlockPixels], behind = stackalloc float*[BlockPixels];
        fixed (float* values = table)
        {
            float* centre = values + (size * size / 2 * pairCount), zero = values + (size * size * pairCount);
            for (int pixel = 0; pixel < pixels.Length; pixel++)
            {
                int dx = pixels[pixel].X - x, dy = pixels[pixel].Y - y;
                bool within = Math.Abs(dx) <= reach && Math.Abs(dy) <= reach;
                ahead[pixel] = within ? centre + (((dy * size) + dx) * pairCount) : zero;
                behind[pixel] = within ? centre - (((dy * size) + dx) * pairCount) : zero;
            }

            for (nint j = 0, pair = 0; j < TermCount; j++)
            {
                for (nint i = j; i < TermCount; i++, pair++)
                {
                    float* direct = planes + (((i * TermCount) + j) * BlockPixels), mirrored = planes + (((j * TermCount) + i) * BlockPixels);
                    for (int pixel = 0; pixel < pixels.Length; pixel++)
                    {
                        mirrored[pixel] = behind[pixel][pair];
                        direct[pixel] = ahead[pixel][pair];
                    }
                }
            }
        }
    }

    public override void Mix(double[] component, float[] weights)
    {
        for (int at = 0; at < weights.Length; at++)
        {
            weights[at] = (float)component[at % TermCount];
        }
    }
}
