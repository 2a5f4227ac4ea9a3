namespace MultiBeamClean.Variability.Transients;

/// <summary>
/// A part of the field that is flat enough to need no w-term, and small enough for all its snapshots to fit.
/// </summary>
internal sealed record Facet(Place Centre, int Width, int Height, double CellL, double CellM)
{
    /// <summary>With fewer pixels a side, a facet has too few beams to tell its own noise.</summary>
    public const int LeastSide = 48;

    /// <summary>
    /// What is left of a peak in a corner, and at the worst place between pixels, which loses thrice the mean.
    /// </summary>
    public const double LeastShare = (1 - (3 * PixelLoss)) * (1 - CornerLoss);

    // The mean share of a peak that is lost between pixels, and the most that the w-term takes at a corner.
    // Neither is lost in the end, because candidates are measured by direct sums.
    private const double PixelLoss = 0.025, CornerLoss = 0.05;

    public int PixelCount => Width * Height;

    public Place PlaceOf(int pixel) => new(
        Centre.L + (((pixel % Width) - (Width / 2)) * CellL), Centre.M + (((pixel / Width) - (Height / 2)) * CellM));

    /// <summary>Covers an image, with pixels that suit the natural beam.</summary>
    public static Facet[] Cover(ImageGeometry geometry, Coverage coverage, long mostPixels)
    {
        double spanL = geometry.Width * geometry.Cell.Radians, spanM = geometry.Height * geometry.Cell.Radians;

        // An offset d loses 2π² <u²> d², and d² averages a twelfth of a cell squared on each of two axes.
        static double Pixels(double span, double meanSquare) =>
            Math.Max(LeastSide, span * Math.PI * Math.Sqrt(meanSquare / (3 * PixelLoss)));
        (double pixelsL, double pixelsM) = (Pixels(spanL, coverage.UU), Pixels(spanM, coverage.VV));

        // At a distance r from a facet's centre the w-term is a phase of π w r² / n³, and loses half its square.
        double n = Math.Max(0.5, 1 + SkyDirection.NMinusOne(spanL / 2, spanM / 2));
        double flatSpan = Math.Sqrt(2 * n * n * n * Math.Sqrt(2 * CornerLoss / coverage.WW) / Math.PI);
        int Parts(double span, double pixels) =>
            (int)Math.Ceiling(
                Math.Max(pixels / Math.Floor(Math.Sqrt(mostPixels)), Math.Min(span / flatSpan, pixels / 8)));
        (int across, int up) = (Parts(spanL, pixelsL), Parts(spanM, pixelsM));
        (int width, int height) = ((int)Math.Ceiling(pixelsL / across), (int)Math.Ceiling(pixelsM / up));
        (double cellL, double cellM) = (spanL / (across * width), spanM / (up * height));
        (double leastL, double leastM) = (geometry.LOf(geometry.Width - 0.5), geometry.MOf(-0.5));
        return
        [
            .. from y in Enumerable.Range(0, up)
               from x in Enumerable.Range(0, across)
               let centre = new Place(
                   leastL + (((x * width) + (width / 2) + 0.5) * cellL),
                   leastM + (((y * height) + (height / 2) + 0.5) * cellM))
               where centre.IsOnSky
               select new Facet(centre, width, height, cellL, cellM),
        ];
    }
}
