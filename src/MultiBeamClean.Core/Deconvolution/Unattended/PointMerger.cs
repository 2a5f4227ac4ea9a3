namespace MultiBeamClean.Deconvolution.Unattended;

/// <summary>
/// A source between pixels comes out as a cluster of components that converges slowly. Where one point would leave no
/// more residual than the cluster does, the point takes its place and can then move.
/// </summary>
/// <param name="residualAt">The mean residual of the whole model, at a pixel.</param>
/// <param name="depthJy">The level to which the image has been cleaned.</param>
internal sealed class PointMerger(ShiftedBeam beam, RestoringBeam shape, Func<int, double> residualAt, double depthJy)
{
    private const double ClusterWidths = 1.5;

    // Any peak looks like a point until it stands this far above the depth.
    private const double LeastDepths = 2.5;

    // Each point costs a direct sum in every pass.
    private const int MostPoints = 500;

    private ImageGeometry Geometry => beam.Geometry;

    public static bool AreClustered(RestoringBeam shape, SteadyPoint a, SteadyPoint b) => shape.SquaredWidths(a.L - b.L, a.M - b.M) < ClusterWidths * ClusterWidths;

    public SkyModel Merge(SkyModel model, CancellationToken cancellation)
    {
        SteadyPoint[] pixels = [.. (model with { Points = [] }).Components(Geometry)];
        double reach = ClusterWidths * shape.Major.Radians;
        ILookup<(int, int), int> byCell = Enumerable.Range(0, pixels.Length).ToLookup(at => (Simd.Floor(pixels[at].L / reach), Simd.Floor(pixels[at].M / reach)));
        bool[] merged = new bool[pixels.Length], tried = new bool[pixels.Length];
        SteadyPoint? TryMerge(SteadyPoint seed, SteadyPoint[] included)
        {
            cancellation.ThrowIfCancellationRequested();
            int[] near =
            [
                .. from column in Enumerable.Range(Simd.Floor(seed.L / reach) - 1, 3)
                   from row in Enumerable.Range(Simd.Floor(seed.M / reach) - 1, 3)
                   from at in byCell[(column, row)]
                   where !merged[at] && AreClustered(shape, seed, pixels[at])
                   select at,
            ];
            SteadyPoint? point = near.Length == 0 ? null : AsPoint([.. included, .. near.Select(at => pixels[at])], seed);
            foreach (int at in near)
            {
                merged[at] = point is not null;
                tried[at] |= IsNear(seed, pixels[at], 1);
            }

            return point;
        }

        List<SteadyPoint> points = [.. model.Points.Select(point => TryMerge(point, [point]) ?? point)];
        foreach (int at in Enumerable.Range(0, pixels.Length).OrderByDescending(at => Math.Abs(pixels[at].Coefficients[0])))
        {
            if (!merged[at] && !tried[at] && points.Count < MostPoints && Math.Abs(pixels[at].Coefficients[0]) > depthJy / 4
                && !points.Exists(point => AreClustered(shape, point, pixels[at])) && TryMerge(pixels[at], []) is { } point)
            {
                points.Add(point);
            }
        }

        return model with { Pixels = [.. model.Pixels.Where((_, at) => !merged[at])], Coefficients = [.. model.Coefficients.Where((_, at) => !merged[at])], Points = [.. points] };
    }

    private bool IsNear(SteadyPoint a, SteadyPoint b, double widths) => shape.SquaredWidths(a.L - b.L, a.M - b.M) < widths * widths;

    private SteadyPoint? AsPoint(SteadyPoint[] cluster, SteadyPoint seed)
    {
        // The dirty image of this source alone: the residual with the cluster put back.
        (int X, int Y)[] patch = PatchAround(seed);
        double[] Response(double x, double y) => Array.ConvertAll(patch, pixel => beam.At(pixel.X - x, pixel.Y - y));
        double[] dirty = Array.ConvertAll(patch, pixel => residualAt((pixel.Y * Geometry.Width) + pixel.X));
        foreach (SteadyPoint part in cluster)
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
        var point = new SteadyPoint(Geometry.LOf(x), Geometry.MOf(y), [fluxJy, .. coefficients[1..]]);
        return IsNear(point, seed, 0.5) && Vectors.Sum(dirty, -fluxJy, Response(x, y)).Max(Math.Abs) <= 0.7 * depthJy ? point : null;
    }

    private (int X, int Y)[] PatchAround(SteadyPoint seed)
    {
        int stride = 1 + (int)(shape.Minor.Radians / Geometry.Cell.Radians / 5), reach = (int)(ClusterWidths * shape.Major.Radians / Geometry.Cell.Radians / stride) + 1;
        return
        [
            .. from row in Enumerable.Range(-reach, (2 * reach) + 1)
               from column in Enumerable.Range(-reach, (2 * reach) + 1)
               let x = (int)Math.Round(Geometry.XOf(seed.L)) + (column * stride)
               let y = (int)Math.Round(Geometry.YOf(seed.M)) + (row * stride)
               where (uint)x < Geometry.Width && (uint)y < Geometry.Height
               where shape.SquaredWidths(Geometry.LOf(x) - seed.L, Geometry.MOf(y) - seed.M) < ClusterWidths * ClusterWidths || Math.Abs(row) + Math.Abs(column) <= 1
               select (x, y),
        ];
    }
}
