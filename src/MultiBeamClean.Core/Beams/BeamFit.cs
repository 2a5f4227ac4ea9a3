namespace MultiBeamClean.Beams;

/// <summary>Fits exp(−(a x² + 2b xy + c y²)) to a dirty beam by least squares.</summary>
internal static class BeamFit
{
    private const double HalfPowerExponent = 2.772588722239781;

    // The box reaches this many full widths from the centre, where the Gaussian has long vanished.
    private const double BoxWidths = 2.5;

    // A fit this much wider than the peak's own curvature has found a plateau of short baselines, not the main lobe.
    private const double PlateauRatio = 4;

    public static RestoringBeam Fit(ImageGeometry geometry, float[] beam)
    {
        int centre = (geometry.Height / 2 * geometry.Width) + (geometry.Width / 2), mostPixels = (Math.Min(geometry.Width, geometry.Height) / 2) - 1;
        double At(int x, int y) => beam[centre + (y * geometry.Width) + x] / beam[centre];
        double Drop(int x, int y) => -Math.Log(Math.Clamp((At(x, y) + At(-x, -y)) / 2, 0.05, 1));
        double[] peak = Bounded([Drop(1, 0), (Drop(1, 1) - Drop(1, -1)) / 4, Drop(0, 1)], mostPixels), shape = peak;
        for (int step = 0; step < 50; step++)
        {
            int reach = (int)Math.Clamp(BoxWidths * Axes(shape).Major, 2, mostPixels);
            double[] change = GaussNewtonStep(shape, reach, At);

            // A step may at most halve the curvature in any direction, which keeps the ellipse an ellipse.
            double[] next = Vectors.Sum(shape, 1, change);
            for (int halving = 0; halving < 30 && !IsEllipse(Vectors.Sum(next, -0.5, shape)); halving++)
            {
                next = Vectors.Sum(shape, Math.ScaleB(0.5, -halving), change);
            }

            bool settled = Math.Abs(next[0] - shape[0]) + Math.Abs(next[1] - shape[1]) + Math.Abs(next[2] - shape[2]) < 1e-6 * (shape[0] + shape[2]);
            shape = Bounded(next, mostPixels);

            // Nor can pixels tell a width much below their own.
            if (Axes(shape).Major > PlateauRatio * Axes(peak).Major || Axes(shape).Minor < Axes(peak).Minor / 2)
            {
                (shape, settled) = (peak, true);
            }

            if (settled)
            {
                break;
            }
        }

        (double major, double minor, double angle) = Axes(shape);
        return new RestoringBeam(Angle.FromRadians(major * geometry.Cell.Radians), Angle.FromRadians(minor * geometry.Cell.Radians), Angle.FromRadians(angle));
    }

    private static bool IsEllipse(double[] shape) => shape[0] > 0 && shape[0] * shape[2] > shape[1] * shape[1];

    private static double[] GaussNewtonStep(double[] shape, int reach, Func<int, int, double> beam)
    {
        double[][] normal = Vectors.Zeros<double>(3, 3);
        double[] gradient = new double[3], slopes = new double[3];
        int stride = 1 + (int)(Axes(shape).Minor / 16);
        for (int y = -reach / stride * stride; y <= reach; y += stride)
        {
            for (int x = -reach / stride * stride; x <= reach; x += stride)
            {
                double model = Math.Exp(-((shape[0] * x * x) + (2 * shape[1] * x * y) + (shape[2] * y * y)));
                (slopes[0], slopes[1], slopes[2]) = (-model * x * x, -2 * model * x * y, -model * y * y);
                for (int row = 0; row < 3 && model > 1e-9; row++)
                {
                    gradient[row] += slopes[row] * (beam(x, y) - model);
                    Vectors.AddScaled(normal[row], slopes[row], slopes);
                }
            }
        }

        return new GramFactor(normal, 1e-12).Solve(gradient);
    }

    // One baseline has no width along its fringes, so the widths are held within the image.
    private static double[] Bounded(double[] shape, double mostPixels)
    {
        double least = ((shape[0] + shape[2]) / 2) - double.Hypot((shape[0] - shape[2]) / 2, shape[1]);
        double lift = Math.Max(0, (HalfPowerExponent / (mostPixels * mostPixels)) - least);
        return [shape[0] + lift, shape[1], shape[2] + lift];
    }

    // x runs west, so the angle from north through east has the sign of b.
    private static (double Major, double Minor, double Angle) Axes(double[] shape)
    {
        double mean = (shape[0] + shape[2]) / 2, spread = double.Hypot((shape[0] - shape[2]) / 2, shape[1]);
        return (Math.Sqrt(HalfPowerExponent / (mean - spread)), Math.Sqrt(HalfPowerExponent / (mean + spread)), Math.Atan2(2 * shape[1], shape[0] - shape[2]) / 2);
    }
}
