using System.Runtime.CompilerServices;
using MultiBeamClean.Gridding;

namespace MultiBeamClean.Beams;

/// <summary>The Image formulation's beams, orthonormal over the image's pixels and held as Fourier transforms: N of them, never N².</summary>
internal sealed class BeamSpectra
{
    /// <summary>The memory of one beam's transform, in images.</summary>
    public const double ImagesPerTerm = 4.2;

    public BeamSpectra(DirtyBeamSet set, Job job)
    {
        ImageGeometry geometry = set.Geometry;
        (int width, int height) = set.Data is null ? (set.MeanBeam.Width, set.MeanBeam.Height) : (2 * geometry.Width, 2 * geometry.Height);
        MemoryPlan memory = MemoryPlan.For(job, geometry, set.Data?.Set, (ImagesPerTerm * (set.TermCount + 2)) + 4);
        Plane = Convolver.PlaneFor(geometry.Width, geometry.Height);
        TermOrigins origins = set.Data?.Basis.Origins() ?? OriginsOf(set);

        // Each beam is transformed in the array that held it, so the peak is one set of arrays and not two.
        float[][] beams = Vectors.Zeros<float>(origins.UserTerms.Length, (int)Plane.FloatCount);
        if (set.Data is { } data)
        {
            SampledTerm[] terms = [.. Enumerable.Range(0, beams.Length).Select(data.Basis.Sampled)];
            data.AddImages([], terms, beams, new ImageGeometry(width, height, geometry.Cell, geometry.Centre), memory, job);
        }
        else
        {
            job.For(beams.Length, beam => set.Beams[beam].Pixels.CopyTo(beams[beam], 0));
        }

        double[][] gram = Gram(beams, width, height, geometry, job);
        MeanBeamEnergy = gram[0][0];
        Orthogonalisation = new Orthogonalisation(origins, Array.ConvertAll(gram, row => Vectors.Scaled(row, 1 / MeanBeamEnergy)));
        Transforms = Array.ConvertAll(Orthogonalisation.Working.Kept, term => beams[term]);
        Vectors.MixInPlace(Transforms, Orthogonalisation.Working.Inverse, job);
        using var convolver = new Convolver(Plane, width, height);
        foreach ((int term, float[] beam) in Transforms.Index())
        {
            job.Progress("Transforming beams", (double)term / Transforms.Length);
            convolver.Transform(beam, beam, job);
        }
    }

    public HalfPlane Plane { get; }

    public Orthogonalisation Orthogonalisation { get; }

    /// <summary>Σ B_0² over the image, by which inner products are divided so that residuals are in Jy.</summary>
    public double MeanBeamEnergy { get; }

    public float[][] Transforms { get; }

    private static TermOrigins OriginsOf(DirtyBeamSet set)
    {
        int[] terms = [.. Enumerable.Range(0, set.TermCount)];
        double[] centres = [.. set.Beams.Select(beam => (double)beam.GetPixel(beam.Width / 2, beam.Height / 2))];
        return new TermOrigins(set.TermNames, terms, Vectors.Identity(terms.Length), Vectors.Scaled(centres, 1 / centres[0]), SteadyTermCount: 1);
    }

    private static double[][] Gram(float[][] beams, int width, int height, ImageGeometry window, Job job)
    {
        int corner = (((height / 2) - (window.Height / 2)) * width) + (width / 2) - (window.Width / 2);
        double[][][] parts = [.. Enumerable.Range(0, job.ThreadCount).Select(_ => Vectors.Zeros<double>(beams.Length, beams.Length))];
        job.For(parts.Length, part =>
        {
            double[][] rows = Vectors.Zeros<double>(beams.Length, window.Width);
            for (int y = part; y < window.Height; y += parts.Length)
            {
                job.Cancellation.ThrowIfCancellationRequested();
                AddRow(beams, corner + (y * width), rows, parts[part]);
            }
        });
        return [.. beams.Select((_, i) => beams.Select((_, j) => parts.Sum(part => part[Math.Max(i, j)][Math.Min(i, j)])).ToArray())];
    }

    [MethodImpl(Simd.Hot)]
    private static void AddRow(float[][] beams, int start, double[][] rows, double[][] gram)
    {
        for (int i = 0; i < beams.Length; i++)
        {
            for (int x = 0; x < rows[i].Length; x++)
            {
                rows[i][x] = beams[i][start + x];
            }

            for (int j = 0; j <= i; j++)
            {
                gram[i][j] += Vectors.Dot(rows[i], rows[j]);
            }
        }
    }
}
