namespace MultiBeamClean.Beams;

/// <summary>Checks a dirty image and beams that another imager made, and joins them in a set.</summary>
internal static class ExternalBeams
{
    /// <summary>Each image comes with the name that errors call it by.</summary>
    public static DirtyBeamSet Join((string Name, SkyImage Image) dirty, IReadOnlyList<(string Name, SkyImage Image)> beams, Job job)
    {
        ImageGeometry grid = dirty.Image.Geometry, beamGrid = beams[0].Image.Geometry;
        foreach ((string name, SkyImage beam) in beams)
        {
            ImageGeometry own = beam.Geometry;
            string? fault = Math.Abs((own.Cell.Radians / grid.Cell.Radians) - 1) > 1e-5 ? $"its cell is {own.Cell}, and that of {dirty.Name} is {grid.Cell}"
                : (own.Width, own.Height) != (beamGrid.Width, beamGrid.Height) ? $"it has {own}, and {beams[0].Name} has {beamGrid}"
                : !((own.Width, own.Height) == (grid.Width, grid.Height) || (own.Width, own.Height) == (2 * grid.Width, 2 * grid.Height)) ? $"it has {own}, and {dirty.Name} has {grid}"
                : IsElsewhere(own, grid) ? $"it is centred on {own.Centre}, and {dirty.Name} on {grid.Centre}"
                : null;
            if (fault is not null)
            {
                throw new MultiBeamCleanException("GridMismatch", $"{name}: the grids do not match: {fault}. Make all beams with the dirty image's centre and cell, and with its size or twice that.");
            }
        }

        foreach ((string name, SkyImage image) in beams.Prepend(dirty).Where(named => !Array.TrueForAll(named.Image.Pixels, float.IsFinite)))
        {
            throw new MultiBeamCleanException("BlankPixels", $"{name}: the {image.Metadata.Kind} has blank or infinite pixels. Make it again without masking or primary-beam correction.");
        }

        float[] meanBeam = beams[0].Image.Pixels;
        float centre = meanBeam[(beamGrid.Height / 2 * beamGrid.Width) + (beamGrid.Width / 2)];
        if (Math.Abs(centre - 1) > 0.02 || meanBeam.Max() > 1.02 * centre)
        {
            throw new MultiBeamCleanException("NotABeam", Invariant(
                $"{beams[0].Name}: the first beam must be the ordinary point spread function, with a peak of 1 at pixel size/2 + 1, but it is {centre:G4} there and peaks at {meanBeam.Max():G4}. Check the order of the files."));
        }

        if (beamGrid.Width == grid.Width)
        {
            job.Verbose("The beams are no larger than the image, so a source's sidelobes are removed only within half an image of it.");
        }

        RestoringBeam fitted = BeamFit.Fit(beamGrid, meanBeam);
        SkyImage WithBeam(SkyImage image, string kind) => new(image.Geometry, image.Pixels, image.Metadata with { Beam = fitted, Kind = kind, Unit = ImageMetadata.JyPerBeam });
        return new DirtyBeamSet(WithBeam(dirty.Image, "dirty image"), [.. beams.Select(beam => WithBeam(beam.Image, "dirty beam"))]);
    }

    private static bool IsElsewhere(ImageGeometry beam, ImageGeometry image)
    {
        (double l, double m, double n) = image.Centre.CosinesOf(beam.Centre);
        return n < 0 || double.Hypot(l, m) > image.Cell.Radians * image.Width;
    }
}
