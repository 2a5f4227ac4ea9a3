using MultiBeamClean.Model;

namespace MultiBeamClean.Deconvolution;

/// <summary>
/// One size of component: a round Gaussian, or a point if its width is zero. A wide one is smooth, so it is placed
/// only on every few pixels, which keeps its images and cross-beams small.
/// </summary>
/// <param name="WidthPixels">The full width at half maximum.</param>
internal sealed record Scale(ImageGeometry Geometry, double WidthPixels)
{
    // This far from the edge, all but 2e-4 of a Gaussian is in the image.
    private const double MarginWidths = 1.5;

    // The first automatic scale, in beams. Anything smaller is a point whose size is fitted.
    private const double FirstWidths = 1.5;

    public int Stride { get; } = 1 << (int)Math.Log2(Math.Max(1, WidthPixels / 3));

    public double SigmaPixels => WidthPixels / Ellipse.WidthPerSigma;

    public Shape Shape { get; } = WidthPixels == 0 ? Shape.Point
        : new GaussianShape(Ellipse.Of(WidthPixels * Geometry.Cell.Radians, WidthPixels * Geometry.Cell.Radians));

    public Lattice X => new(0, Stride, ((Geometry.Width - 1) / Stride) + 1);

    public Lattice Y => new(0, Stride, ((Geometry.Height - 1) / Stride) + 1);

    public int PlaceCount => X.Count * Y.Count;

    /// <summary>The widest that fits in an image, with room to move.</summary>
    public static double WidestPixels(ImageGeometry geometry) => Math.Min(geometry.Width, geometry.Height) / 4.0;

    /// <summary>
    /// Points, and then widths that double until they leave the image or the shortest baseline's sight.
    /// </summary>
    public static double[] AutomaticWidths(ImageGeometry geometry, RestoringBeam beam, double minUvWavelengths)
    {
        double first =
            Math.Max(3, FirstWidths * Math.Sqrt(beam.Major.Radians * beam.Minor.Radians) / geometry.Cell.Radians);

        // At this width the shortest baseline sees 40% of the flux.
        double widest = Math.Min(WidestPixels(geometry), 0.5 / (minUvWavelengths * geometry.Cell.Radians));
        return [0, .. Enumerable.Range(0, 16).Select(octave => Math.ScaleB(first, octave))
            .TakeWhile(width => width <= widest)];
    }

    public int PixelOf(int place) => (place / X.Count * Stride * Geometry.Width) + (place % X.Count * Stride);

    /// <summary>The places where a component may go, given the pixels where its centre may.</summary>
    public bool[]? Allowed(bool[]? mask)
    {
        if (WidthPixels == 0)
        {
            return mask;
        }

        double margin = MarginWidths * WidthPixels;
        (var allowed, int first) = (new bool[PlaceCount], (int)Math.Ceiling(margin / Stride));
        for (int y = first, columns = X.Count; y * Stride <= Geometry.Height - 1 - margin; y++)
        {
            for (int x = first; x * Stride <= Geometry.Width - 1 - margin; x++)
            {
                allowed[(y * columns) + x] = mask?[Stride * ((y * Geometry.Width) + x)] ?? true;
            }
        }

        return allowed;
    }

    public bool Holds(Component component) =>
        Math.Abs(component.Shape.Extent.LL - Shape.Extent.LL) <= 1e-6 * Shape.Extent.LL;

    /// <summary>The places within some widths, as the beam blurs them, of this scale's components.</summary>
    public IEnumerable<int> Around(IEnumerable<Component> components, RestoringBeam beam, double radiusWidths)
    {
        Ellipse blurred = Ellipse.Of(beam) + Shape.Extent;
        double step = Stride * Geometry.Cell.Radians, least = Math.Pow(0.5, 4 * radiusWidths * radiusWidths);
        int reach = (int)Math.Min(X.Count, (radiusWidths * blurred.Major / step) + 1);
        (int X, int Y)[] offsets =
        [
            .. from y in Enumerable.Range(-reach, (2 * reach) + 1)
               from x in Enumerable.Range(-reach, (2 * reach) + 1)
               where blurred.ValueAt(-x * step, y * step) >= least
               select (x, y),
        ];
        HashSet<int> near = [];
        foreach (Component component in components.Where(Holds))
        {
            (int row, int column) =
                (component.Pixel / Geometry.Width / Stride, component.Pixel % Geometry.Width / Stride);
            foreach ((int x, int y) in offsets.Where(offset => (uint)(column + offset.X) < X.Count
                && (uint)(row + offset.Y) < Y.Count))
            {
                near.Add(((row + y) * X.Count) + column + x);
            }
        }

        return near.Order();
    }
}
