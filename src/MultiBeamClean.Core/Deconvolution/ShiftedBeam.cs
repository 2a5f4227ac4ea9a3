using MultiBeamClean.Model;

namespace MultiBeamClean.Deconvolution;

/// <summary>The mean beam at any offset in pixels, by Lanczos interpolation. It is zero beyond its image.</summary>
internal sealed class ShiftedBeam(SkyImage beam)
{
    private const int Lobes = 4;

    public ImageGeometry Geometry => beam.Geometry;

    public double At(int dx, int dy)
    {
        int x = (beam.Width / 2) + dx, y = (beam.Height / 2) + dy;
        return (uint)x < (uint)beam.Width && (uint)y < (uint)beam.Height ? beam.Pixels[(y * beam.Width) + x] : 0;
    }

    public double At(double dx, double dy)
    {
        (int left, int below) = ((int)Math.Round(dx), (int)Math.Round(dy));
        if (Math.Abs(dx - left) + Math.Abs(dy - below) < 1e-6)
        {
            return At(left, below);
        }

        Span<double> alongX = stackalloc double[(2 * Lobes) + 1], alongY = stackalloc double[(2 * Lobes) + 1];
        double total = Weights(dx - left, alongX) * Weights(dy - below, alongY), sum = 0;
        for (int row = 0; row < alongY.Length; row++)
        {
            for (int column = 0; column < alongX.Length; column++)
            {
                sum += alongY[row] * alongX[column] * At(left + column - Lobes, below + row - Lobes);
            }
        }

        return sum / total;
    }

    /// <summary>The mean residual after a minor cycle's step, from the one before it.</summary>
    public Func<int, double> ResidualAfter(Component[] step, float[] before, Job job)
    {
        int width = beam.Width;
        (Lattice across, Lattice down) = (new(0, 1, width), new(0, 1, beam.Height));
        ShiftedBeam Blurred(double variance) => variance == 0 ? this : new(new SkyImage(
            Geometry, GaussianBlur.Apply(beam.Pixels, across, down, across, down,
                Math.Sqrt(variance) / Geometry.Cell.Radians, job), beam.Metadata));
        var scales = step.GroupBy(component => component.Shape.Extent.LL).Select(scale => (
            Beam: new Lazy<ShiftedBeam>(() => Blurred(scale.Key)),
            Components: scale.Select(one => (X: one.Pixel % width, Y: one.Pixel / width, FluxJy: one.Coefficients[0]))
                .ToArray())).ToArray();
        Dictionary<int, double> known = [];
        return pixel => known.TryGetValue(pixel, out double residualJy) ? residualJy : known[pixel] = before[pixel]
            - scales.Sum(scale => scale.Components.Sum(
                one => one.FluxJy * scale.Beam.Value.At((pixel % width) - one.X, (pixel / width) - one.Y)));
    }

    private static double Weights(double fraction, Span<double> weights)
    {
        double total = 0;
        for (int tap = 0; tap < weights.Length; tap++)
        {
            double distance = Math.Abs(tap - Lobes - fraction);
            total += weights[tap] = distance < 1e-9 ? 1 : distance >= Lobes ? 0 : Lobes * double.SinPi(distance) * double.SinPi(distance / Lobes) / Math.Pow(Math.PI * distance, 2);
        }

        return total;
    }
}
