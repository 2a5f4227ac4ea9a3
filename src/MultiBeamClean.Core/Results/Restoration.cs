using MultiBeamClean.Bases;
using MultiBeamClean.Model;

namespace MultiBeamClean.Results;

/// <summary>Turns a model into images.</summary>
internal static class Restoration
{
    /// <summary>One combination of the model's orthonormal terms, convolved with the fitted beam, on a copy of a background.</summary>
    public static float[] Restore(CleanRecord record, double[] combination, float[]? background)
    {
        float[] image = background is null ? new float[record.Geometry.PixelCount] : [.. background];
        Paint(record, image, new Painter(record.Geometry, record.Beam), combination);
        return image;
    }

    /// <summary>The same under the restoring beam, to which the residual is brought too.</summary>
    public static float[] Shown(CleanRecord record, double[] combination, float[] residual)
    {
        float[] image = BeamChange.Apply(residual, record.Geometry, record.Beam, record.RestoringBeam);
        Paint(record, image, new Painter(record.Geometry, record.RestoringBeam), combination);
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
        var image = new float[record.Geometry.PixelCount];
        Paint(record, image, new Painter(record.Geometry, null), record.ImageTerms());
        return image;
    }

    /// <summary>The model at one time, which may lie between the observed ones, on a copy of a background.</summary>
    /// <param name="values">Of the orthonormal terms.</param>
    /// <param name="beam">Null gives Jy/pixel.</param>
    public static float[] At(CleanRecord record, double mjd, double[] values, float[]? background, RestoringBeam? beam)
    {
        float[] image = background is null ? new float[record.Geometry.PixelCount] : [.. background];
        (var painter, double[] timesMjd) = (new Painter(record.Geometry, beam), record.Basis!.TimesMjd);
        double hours = BasisCurve.Interpolate(timesMjd, Motion.HoursOf(timesMjd), mjd);
        foreach (Component component in record.Model.Components())
        {
            double changeJy = component.Variation is { } own
                ? BasisCurve.Interpolate(timesMjd, Vectors.MultiplyTransposed(own.Curves, values), mjd) : 0;
            painter.Add(image, component, Vectors.Dot(component.Coefficients, values) + changeJy, hours);
        }

        return image;
    }

    // A source that moves or grows is drawn at each time, with that time's share of the weight.
    private static void Paint(CleanRecord record, float[] image, Painter painter, double[] combination)
    {
        const int MostExposures = 200;
        Array.ForEach([.. record.Model.Components().Where(one => one.Motion == default)],
            one => painter.Add(image, one, Vectors.Dot(one.Coefficients, combination)));
        foreach (Component mover in record.Model.Sources.Where(source => source.Motion != default))
        {
            (double[] hours, double[] shares) = (Motion.HoursOf(record.Basis!.TimesMjd), record.Errors.TimeShares);
            foreach (IGrouping<int, int> times in Enumerable.Range(0, hours.Length)
                .GroupBy(time => (int)(MostExposures * hours[time] / (2 * hours[^1]))))
            {
                double fluxJy = times.Sum(time => shares[time] * Vectors.Dot(mover.CoefficientsAt(time), combination));
                painter.Add(image, mover, fluxJy, times.Average(time => hours[time]));
            }
        }
    }
}
