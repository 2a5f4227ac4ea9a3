namespace MultiBeamClean.Deconvolution;

/// <summary>Turns a model into images.</summary>
internal static class Restoration
{
    /// <summary>One combination of the model's orthonormal terms, convolved with the restoring beam, on a copy of a background.</summary>
    public static float[] Restore(CleanRecord record, double[] combination, float[]? background)
    {
        float[] image = background is null ? new float[record.Geometry.PixelCount] : [.. background];
        var stamp = new BeamStamp(record.Geometry, record.Beam);
        foreach ((int pixel, double[] coefficients) in record.Model.Pixels.Zip(record.Model.Coefficients))
        {
            stamp.AddAtPixel(image, pixel, Vectors.Dot(coefficients, combination));
        }

        foreach (SteadyPoint point in record.Model.Points)
        {
            stamp.AddAt(image, point.L, point.M, Vectors.Dot(point.Coefficients, combination));
        }

        return image;
    }

    /// <summary>The same combination of the residuals.</summary>
    public static float[] Residual(CleanRecord record, double[] combination)
    {
        var image = new float[record.Geometry.PixelCount];
        foreach ((double share, float[] term) in combination.Zip(record.Residuals.Terms).Where(term => term.First != 0))
        {
            Vectors.AddScaled(image, (float)share, term);
        }

        return image;
    }

    /// <summary>The mean flux of the components in each pixel.</summary>
    public static float[] Components(CleanRecord record)
    {
        ImageGeometry geometry = record.Geometry;
        var image = new float[geometry.PixelCount];
        double[] shown = record.ImageTerms();
        foreach ((int pixel, double[] coefficients) in record.Model.Pixels.Zip(record.Model.Coefficients))
        {
            image[pixel] = (float)Vectors.Dot(coefficients, shown);
        }

        foreach (SteadyPoint point in record.Model.Points)
        {
            double fluxJy = Vectors.Dot(point.Coefficients, shown);
            foreach ((int pixel, double share) in Neighbours(geometry, point.L, point.M))
            {
                image[pixel] += (float)(share * fluxJy);
            }
        }

        return image;
    }

    /// <summary>The four pixels around a position, with their bilinear shares.</summary>
    public static (int Pixel, double Share)[] Neighbours(ImageGeometry geometry, double l, double m)
    {
        double x = Math.Clamp(geometry.XOf(l), 0, geometry.Width - 1), y = Math.Clamp(geometry.YOf(m), 0, geometry.Height - 1);
        int left = Math.Min((int)x, geometry.Width - 2), below = Math.Min((int)y, geometry.Height - 2), pixel = (below * geometry.Width) + left;
        (double right, double up) = (x - left, y - below);
        return [(pixel, (1 - right) * (1 - up)), (pixel + 1, right * (1 - up)), (pixel + geometry.Width, (1 - right) * up), (pixel + geometry.Width + 1, right * up)];
    }
}
