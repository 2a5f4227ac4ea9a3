using MultiBeamClean.Model;

namespace MultiBeamClean.Deconvolution;

/// <summary>
/// A source between pixels comes out as a cluster of components that converges slowly. Where one point would leave no
/// more residual than the cluster does, the point takes its place and can then move.
/// </summary>
/// <param name="residualAt">The mean residual of the whole model, at a pixel.</param>
/// <param name="depthJy">The level to which the image has been cleaned.</param>
internal sealed class PointMerger(ShiftedBeam beam, RestoringBeam shape, Func<int, double> residualAt, double depthJy)
{
    // The main lobe and the first ring around it.
    private const double ClusterWidths = 1.5;

    // Any peak looks like a point until it stands this far above the depth.
    private const double LeastDepths = 2.5;

    // What the point leaves must stay clear of the depth, or the next cycle would put the pixels back.
    private const double LeftDepths = 0.7;

    private ImageGeometry Geometry => beam.Geometry;

    /// <param name="mostSources">As many as there is memory to fit.</param>
    public SkyModel Merge(SkyModel model, int mostSources, CancellationToken cancellation)
    {
        Component[] pixels = Array.FindAll(model.Pixels, pixel => pixel.Shape is PointShape);
        double reach = ClusterWidths * shape.Major.Radians;
        ILookup<(int, int), Component> byCell =
            pixels.ToLookup(pixel => (Simd.Floor(pixel.L / reach), Simd.Floor(pixel.M / reach)));
        HashSet<int> merged = [], tried = [];
        Component? TryMerge(Component seed)
        {
            cancellation.ThrowIfCancellationRequested();
            Component[] near =
            [
                .. from column in Enumerable.Range(Simd.Floor(seed.L / reach) - 1, 3)
                   from row in Enumerable.Range(Simd.Floor(seed.M / reach) - 1, 3)
                   from pixel in byCell[(column, row)]
                   where !merged.Contains(pixel.Pixel) && IsNear(seed, pixel, ClusterWidths)
                   select pixel,
            ];
            Component? point = near.Length == 0 ? null : AsPoint(seed.Pixel < 0 ? [seed, .. near] : near, seed);
            merged.UnionWith(near.Where(_ => point is not null).Select(pixel => pixel.Pixel));
            tried.UnionWith(near.Where(pixel => IsNear(seed, pixel, 1)).Select(pixel => pixel.Pixel));
            return point;
        }

        // A source with a size or a motion takes in its neighbours as if it had none: only its flux and place change.
        List<Component> sources =
            [.. model.Sources.Select(source => source.Motion.Moves ? source : TryMerge(source) ?? source)];
        foreach (Component pixel in pixels.OrderByDescending(pixel => Math.Abs(pixel.Coefficients[0])))
        {
            // A point's flux is shared among at most four pixels.
            if (!merged.Contains(pixel.Pixel) && !tried.Contains(pixel.Pixel) && sources.Count < mostSources
                && Math.Abs(pixel.Coefficients[0]) > depthJy / 4
                && !sources.Exists(source => IsNear(source, pixel, ClusterWidths)) && TryMerge(pixel) is { } point)
            {
                sources.Add(point);
            }
        }

        SkyModel rest = model.Where(part => part.Shape is not PointShape || !merged.Contains(part.Pixel));
        return rest with { Sources = [.. sources] };
    }

    private bool IsNear(Component a, Component b, double widths) =>
        shape.SquaredWidths(a.L - b.L, a.M - b.M) < widths * widths;

    private Component? AsPoint(Component[] cluster, Component seed)
    {
        // The dirty image of this source alone: the residual with the cluster put back.
        (int X, int Y)[] patch = PatchAround(seed);
        double[] Response(double x, double y) => Array.ConvertAll(patch, pixel => beam.At(pixel.X - x, pixel.Y - y));
        double[] dirty = Array.ConvertAll(patch, pixel => residualAt((pixel.Y * Geometry.Width) + pixel.X));
        foreach (Component part in cluster)
        {
            Vectors.AddScaled(dirty, part.Coefficients[0], Response(Geometry.XOf(part.L), Geometry.YOf(part.M)));
        }

        const double NudgePixels = 0.05;
        (double x, double y, double fluxJy) = (Geometry.XOf(seed.L), Geometry.YOf(seed.M), 0);
        for (int step = 0; step < 4; step++)
        {
            double[] response = Response(x, y);
            double[][] slopes = [response, Vectors.Sum(Response(x + NudgePixels, y), -1, response), Vectors.Sum(Response(x, y + NudgePixels), -1, response)];
            double[] fit = new GramFactor(Array.ConvertAll(slopes, row => Vectors.Multiply(slopes, row)), 1e-9).Solve(Vectors.Multiply(slopes, dirty));
            if (!(Math.Abs(fluxJy = fit[0]) > (step == 0 ? 1 : LeastDepths) * depthJy))
            {
                return null;
            }

            (x, y) = (x + Math.Clamp(NudgePixels * fit[1] / fluxJy, -1, 1), y + Math.Clamp(NudgePixels * fit[2] / fluxJy, -1, 1));
        }

        double[] coefficients = cluster.Select(part => part.Coefficients).Aggregate((sum, next) => Vectors.Sum(sum, 1, next));
        Component point = seed with
        {
            L = Geometry.LOf(x),
            M = Geometry.MOf(y),
            Coefficients = [fluxJy, .. coefficients[1..]],
            Pixel = -1,
        };
        return IsNear(point, seed, 0.5)
            && Vectors.Sum(dirty, -fluxJy, Response(x, y)).Max(Math.Abs) <= LeftDepths * depthJy ? point : null;
    }

    private (int X, int Y)[] PatchAround(Component seed)
    {
        // Five samples across the beam are plenty.
        int stride = 1 + (int)(shape.Minor.Radians / Geometry.Cell.Radians / 5);
        int reach = (int)(ClusterWidths * shape.Major.Radians / Geometry.Cell.Radians / stride) + 1;
        return
        [
            .. from row in Enumerable.Range(-reach, (2 * reach) + 1)
               from column in Enumerable.Range(-reach, (2 * reach) + 1)
               let x = (int)Math.Round(Geometry.XOf(seed.L)) + (column * stride)
               let y = (int)Math.Round(Geometry.YOf(seed.M)) + (row * stride)
               where (uint)x < Geometry.Width && (uint)y < Geometry.Height
               where shape.SquaredWidths(Geometry.LOf(x) - seed.L, Geometry.MOf(y) - seed.M) < ClusterWidths
                   * ClusterWidths
                   || Math.Abs(row) + Math.Abs(column) <= 1
               select (x, y),
        ];
    }
}
