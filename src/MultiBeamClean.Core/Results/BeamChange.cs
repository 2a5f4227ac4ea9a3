namespace MultiBeamClean.Results;

/// <summary>Brings an image in Jy/beam from one beam to another, so that it holds the same flux.</summary>
internal static class BeamChange
{
    /// <summary>
    /// Smooths in each direction in which the new beam is wider, and scales by the ratio of the areas. Nothing can be
    /// sharpened, so under a narrower beam the flux is kept and the peaks are not.
    /// </summary>
    public static float[] Apply(float[] image, ImageGeometry geometry, RestoringBeam from, RestoringBeam to)
    {
        if (from == to)
        {
            return [.. image];
        }

        float[] kernel = KernelOf((Ellipse.Of(to) + (-1 * Ellipse.Of(from))).Clipped(), geometry);
        double scale = to.AreaSteradians / from.AreaSteradians / kernel.Sum(value => (double)value);
        return Convolve(image, kernel, scale, geometry);
    }

    /// <summary>Convolves with a kernel that is centred on an image of the same size.</summary>
    public static float[] Convolve(float[] image, float[] kernel, double scale, ImageGeometry geometry)
    {
        HalfPlane plane = Convolver.PlaneFor(geometry.Width, geometry.Height);
        using var convolver = new Convolver(plane, geometry.Width, geometry.Height);
        float[][] planes = Vectors.Zeros<float>(3, (int)plane.FloatCount);
        var result = new float[image.Length];
        convolver.Transform(image, planes[0], Job.Default);
        convolver.Transform(kernel, planes[1], Job.Default);
        convolver.AddProduct(planes[0], planes[1], correlate: false, scale, planes[2], Job.Default);
        convolver.AddToImage(planes[2], result, Job.Default);
        return result;
    }

    /// <summary>A Gaussian of unit peak, centred on an image.</summary>
    public static float[] KernelOf(Ellipse blur, ImageGeometry geometry)
    {
        // An ellipse with no width would fall between the pixels. This is the variance of a pixel itself.
        double cell = geometry.Cell.Radians, least = cell * cell / 12;
        double lack = Math.Max(0, least - Math.Pow(blur.Minor / Ellipse.WidthPerSigma, 2));
        Ellipse sampled = blur + new Ellipse(lack, 0, lack);
        var kernel = new float[geometry.PixelCount];
        for (int pixel = 0; pixel < kernel.Length; pixel++)
        {
            (int y, int x) = Math.DivRem(pixel, geometry.Width);
            double value = sampled.ValueAt(((geometry.Width / 2) - x) * cell, (y - (geometry.Height / 2)) * cell);
            kernel[pixel] = value > 1e-8 ? (float)value : 0;
        }

        return kernel;
    }
}
