namespace MultiBeamClean.Deconvolution.Unattended;

/// <summary>
/// A source between pixels comes out as a cluster of components that converges slowly. Where one point describes a
/// cluster as well as the clean's depth can tell, the point takes its place and can then move.
/// </summary>
internal static class PointMerger
{
    private const double ClusterWidths = 2;

    // The tip of an extended source looks like a point until it has been cleaned some way down.
    private const double LeastDepths = 3;

    // Each point costs a direct sum in every pass.
    private const int MostPoints = 500;

    public static SkyModel Merge(SkyModel model, ImageGeometry geometry, RestoringBeam beam, double depthJy)
    {
        SteadyPoint[] pixels = [.. (model with { Points = [] }).Components(geometry)];
        double reach = ClusterWidths * beam.Major.Radians;
        ILookup<(int, int), int> byCell = Enumerable.Range(0, pixels.Length).ToLookup(at => (Simd.Floor(pixels[at].L / reach), Simd.Floor(pixels[at].M / reach)));
        bool IsNear(SteadyPoint a, SteadyPoint b, double widths) => beam.SquaredWidths(a.L - b.L, a.M - b.M) < widths * widths;
        bool[] merged = new bool[pixels.Length], tried = new bool[pixels.Length];
        int[] Around(SteadyPoint seed) =>
        [
            .. from column in Enumerable.Range(Simd.Floor(seed.L / reach) - 1, 3)
               from row in Enumerable.Range(Simd.Floor(seed.M / reach) - 1, 3)
               from at in byCell[(column, row)]
               where !merged[at] && IsNear(seed, pixels[at], ClusterWidths)
               select at,
        ];

        SteadyPoint? TryMerge(SteadyPoint seed, SteadyPoint[] included)
        {
            int[] near = Around(seed);
            SteadyPoint? point = AsPoint([.. included, .. near.Select(at => pixels[at])], seed, beam, depthJy);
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
                && !points.Exists(point => IsNear(point, pixels[at], 1.5)) && TryMerge(pixels[at], []) is { } point)
            {
                points.Add(point);
            }
        }

        return model with { Pixels = [.. model.Pixels.Where((_, at) => !merged[at])], Coefficients = [.. model.Coefficients.Where((_, at) => !merged[at])], Points = [.. points] };
    }

    private static SteadyPoint? AsPoint(SteadyPoint[] cluster, SteadyPoint seed, RestoringBeam beam, double depthJy)
    {
        double fluxJy = cluster.Sum(part => part.Coefficients[0]);
        if (Math.Abs(fluxJy) < LeastDepths * depthJy)
        {
            return null;
        }

        var point = new SteadyPoint(
            cluster.Sum(part => part.L * part.Coefficients[0]) / fluxJy,
            cluster.Sum(part => part.M * part.Coefficients[0]) / fluxJy,
            cluster.Select(part => part.Coefficients).Aggregate((sum, next) => Vectors.Sum(sum, 1, next)));
        double Misfit(SteadyPoint at) =>
            Math.Abs(cluster.Sum(part => part.Coefficients[0] * beam.ValueAt(part.L - at.L, part.M - at.M)) - (fluxJy * beam.ValueAt(point.L - at.L, point.M - at.M)));
        return beam.SquaredWidths(point.L - seed.L, point.M - seed.M) < 0.25 && cluster.Prepend(point).All(at => Misfit(at) <= depthJy) ? point : null;
    }
}
