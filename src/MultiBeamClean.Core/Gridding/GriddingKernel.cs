using System.Collections.Concurrent;

namespace MultiBeamClean.Gridding;

/// <summary>
/// Eight taps that spread a sample over a grid. The image-plane taper is that of a Kaiser-Bessel window; the taps are
/// the least-squares best for that taper, which beats the window's own values.
/// </summary>
internal sealed class GriddingKernel
{
    public const int Support = Simd.Lanes;

    /// <summary>The first tap lies this many cells before the cell that holds the sample.</summary>
    public const int TapsBefore = (Support / 2) - 1;

    public const int ChirpOrders = 6;

    private const int FitNodeCount = 16;

    private static readonly ConcurrentDictionary<double, GriddingKernel> Kernels = new();

    private readonly double shape;

    private GriddingKernel(double padding)
    {
        Padding = padding;
        shape = 0.99 * Math.PI * Support * (1 - (0.5 / padding));
        double[] nodes = [.. Enumerable.Range(0, FitNodeCount).Select(node => double.CosPi((node + 0.5) / (2 * FitNodeCount)) * 0.5 / padding)];
        double[] corrections = Array.ConvertAll(nodes, Correction), squares = Vectors.Product(corrections, corrections);
        double Overlap(double[] weights, double distance) => Vectors.Dot(weights, Array.ConvertAll(nodes, node => double.CosPi(2 * distance * node)));
        int[] taps = [.. Enumerable.Range(0, Support)];
        var normal = new GramFactor(Array.ConvertAll(taps, row => Array.ConvertAll(taps, column => Overlap(squares, row - column))), 0);

        // Each tap is a weighted sum of the target's values at the nodes, with weights that all the targets share.
        Dictionary<double, double[][]> known = [];
        double[][] Responses(double fraction) => known.TryGetValue(fraction, out double[][]? responses) ? responses : known[fraction] =
            [.. nodes.Select((node, at) => normal.Solve(Array.ConvertAll(taps, tap => corrections[at] * double.CosPi(2 * (tap - TapsBefore - fraction) * node))))];
        ChirpTaps = [.. Enumerable.Range(0, ChirpOrders).Select(order => Array.ConvertAll(nodes, node => Math.Pow(2 * padding * node, 2 * order)))
            .Select((target, order) => new LaneTable(order < 2 ? 64 : 16,
                fraction => Vectors.MultiplyTransposed(Responses(fraction), target)))];
    }

    /// <summary>The least ratio of grid size to image size.</summary>
    public double Padding { get; }

    /// <summary>By the sample's position within its cell.</summary>
    public LaneTable Taps => ChirpTaps[0];

    /// <summary>Taps whose image is y^k, with y rising as the square of the offset to 1 at the image's edge.</summary>
    public LaneTable[] ChirpTaps { get; }

    /// <summary>The kernel with the least padding whose relative RMS error is within <paramref name="accuracy"/>.</summary>
    public static GriddingKernel For(double accuracy) =>
        Kernels.GetOrAdd(accuracy >= 5e-4 ? 1.25 : accuracy >= 1e-5 ? 1.5 : 2, static padding => new GriddingKernel(padding));

    /// <summary>The factor that undoes the taper, at an offset given as a fraction of the grid's size.</summary>
    public double Correction(double offset)
    {
        double root = Math.Sqrt((shape * shape) - Math.Pow(Math.PI * Support * offset, 2));
        return root / shape * Math.Sinh(shape) / Math.Sinh(root);
    }
}
