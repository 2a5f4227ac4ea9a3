using System.Runtime.CompilerServices;

namespace MultiBeamClean.Beams;

/// <summary>The Image formulation's cross-beams, B_i ⋆ B_j. Those with i &lt; j are read from Z_ji at the opposite offset.</summary>
internal sealed unsafe class CorrelationCrossBeams : CrossBeams
{
    private readonly float[] table;
    private readonly int reach, pairCount;

    /// <param name="correlate">False gives the one beam itself, which is Högbom's choice.</param>
    public CorrelationCrossBeams(BeamSpectra beams, ImageGeometry geometry, bool correlate, long budgetBytes, Job job)
    {
        TermCount = correlate ? beams.Transforms.Length : 1;
        pairCount = TermCount * (TermCount + 1) / 2;

        reach = (int)Math.Min(Math.Min(geometry.Width, geometry.Height) - 1, Math.Max(8, Math.Sqrt(budgetBytes / (4.0 * sizeof(float) * pairCount))));
        int size = (2 * reach) + 1;
        table = new float[(long)size * size * pairCount];
        using Convolver window = new(beams.Plane, geometry.Width, geometry.Height), patch = new(beams.Plane, size, size);
        float[] sum = new float[beams.Plane.FloatCount], response = new float[beams.Plane.FloatCount], image = new float[size * size];
        for (int j = 0; j < TermCount; j++)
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

            for (int i = j; i < TermCount; i++)
            {
                int pair = (i * (i + 1) / 2) + j;
                job.Progress("Making cross-beams", 1 - Math.Pow(1 - ((double)j / TermCount), 2));
                Array.Clear(image);
                patch.AddProduct(response, beams.Transforms[i], correlate, 1, sum, job);
                patch.AddToImage(sum, image, job);
                image.CopyTo(table, pair * image.Length);
            }
        }
    }

    public override int TermCount { get; }

    public override int PlaneCount => TermCount * TermCount;

    public override int PlanesPerTerm => TermCount;

    public static long WholeBytes(int termCount, ImageGeometry geometry) => termCount * (termCount + 1L) * 2 * geometry.PixelCount * sizeof(float);

    public override int FirstPlaneOf(int term) => term * TermCount;

    [MethodImpl(Simd.Hot)]
    public override void Gather(ReadOnlySpan<(int X, int Y)> pixels, int x, int y, float* planes)
    {
        int size = (2 * reach) + 1;
        Span<int> offsets = stackalloc int[pixels.Length];
        for (int pixel = 0; pixel < pixels.Length; pixel++)
        {
            int dx = pixels[pixel].X - x, dy = pixels[pixel].Y - y;
            offsets[pixel] = Math.Abs(dx) <= reach && Math.Abs(dy) <= reach ? (dy * size) + dx : int.MinValue;
        }

        fixed (float* values = table)
        {
            float* centre = values + (size * size / 2);
            for (int i = 0; i < TermCount; i++)
            {
                for (int j = 0; j <= i; j++, centre += size * size)
                {
                    float* direct = planes + (((i * TermCount) + j) * BlockPixels), mirrored = planes + (((j * TermCount) + i) * BlockPixels);
                    for (int pixel = 0; pixel < offsets.Length; pixel++)
                    {
                        mirrored[pixel] = offsets[pixel] == int.MinValue ? 0 : centre[-offsets[pixel]];
                        direct[pixel] = offsets[pixel] == int.MinValue ? 0 : centre[offsets[pixel]];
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
