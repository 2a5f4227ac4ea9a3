namespace MultiBeamClean.Gridding;

/// <summary>The padded Fourier grid of an image, cut down to where there are samples and divided into tiles.</summary>
internal sealed record GridLayout
{
    public const int TileBits = 5;

    public GridLayout(ImageGeometry geometry, UvwExtent extent, double accuracy)
    {
        (Geometry, Extent) = (geometry, extent);
        Kernel = GriddingKernel.For(accuracy);
        int lengthU = BatchFft.GoodLength(geometry.Width * Kernel.Padding), lengthV = BatchFft.GoodLength(geometry.Height * Kernel.Padding);

        // x grows to the west, so u changes sign.
        (CellsPerU, CellsPerV) = (-lengthU * geometry.Cell.Radians, lengthV * geometry.Cell.Radians);
        OriginU = (int)(extent.MaxU * -CellsPerU) + 2;
        int cellsU = 2 * OriginU, cellsV = (int)(extent.MaxV * CellsPerV) + 2;
        Plane = new HalfPlane(lengthU, lengthV, -OriginU - GriddingKernel.TapsBefore, cellsU + GriddingKernel.Support, -GriddingKernel.TapsBefore, cellsV + GriddingKernel.Support);
        (TilesU, TilesV) = ((cellsU >> TileBits) + 1, (cellsV >> TileBits) + 1);
    }

    public ImageGeometry Geometry { get; }

    /// <summary>Samples beyond this are left out.</summary>
    public UvwExtent Extent { get; }

    public GriddingKernel Kernel { get; }

    public HalfPlane Plane { get; }

    public double CellsPerU { get; }

    public double CellsPerV { get; }

    /// <summary>The stored row of the first tap of a sample at u = 0.</summary>
    public int OriginU { get; }

    public int TilesU { get; }

    public int TilesV { get; }
}
