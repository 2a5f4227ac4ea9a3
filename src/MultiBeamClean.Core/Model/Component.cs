namespace MultiBeamClean.Model;

/// <summary>Rates of change, in radians and in shares of the size, about the middle of the observation.</summary>
internal readonly record struct Motion(double LPerHour, double MPerHour, double GrowthPerHour = 0)
{
    public bool Moves => LPerHour != 0 || MPerHour != 0;

    /// <summary>The hours from the middle of the observation to each of its times.</summary>
    public static double[] HoursOf(double[] timesMjd) =>
        Array.ConvertAll(timesMjd, mjd => 24 * (mjd - ((timesMjd[0] + timesMjd[^1]) / 2)));

    /// <summary>The factor on the shape's widths.</summary>
    public double SizeAt(double hours) => Math.Max(0, 1 + (GrowthPerHour * hours));
}

/// <summary>
/// The part of a component's flux that changes with time. Its mean under the imaging weights is zero.
/// </summary>
/// <param name="Curves">[term][time], in Jy.</param>
/// <param name="Variances">Those of <paramref name="Curves"/>, the error of the mean included.</param>
/// <param name="Description">How the curve is described, in words.</param>
internal sealed record Variation(double[][] Curves, double[][] Variances, string Description, double RmsJy);

/// <summary>One-sigma errors of what was fitted besides the flux, in radians and hours.</summary>
internal readonly record struct GeometryErrors(
    double L, double M, double LPerHour, double MPerHour, double Size, double GrowthPerHour);

/// <summary>One piece of the sky, inside the image or outside it.</summary>
/// <param name="Coefficients">Its flux density in Jy, as one coefficient for each orthonormal term.</param>
internal sealed record Component(double L, double M, double[] Coefficients)
{
    /// <summary>The pixel on which a minor cycle put it, or -1 for a source whose position is fitted.</summary>
    public int Pixel { get; init; } = -1;

    public Shape Shape { get; init; } = Shape.Point;

    public Motion Motion { get; init; }

    public Variation? Variation { get; init; }

    /// <summary>That of the coefficients, once a steady source has had its last fit.</summary>
    public double[][]? Covariance { get; init; }

    public GeometryErrors Errors { get; init; }

    /// <summary>For one that varies or moves: how sure that is, and whether it is sky.</summary>
    public Finding? Finding { get; init; }

    public bool Changes => Variation is not null || Motion != default;

    /// <summary>Its RMS flux density over the data.</summary>
    public double StrengthJy => double.Hypot(Math.Sqrt(Vectors.Dot(Coefficients, Coefficients)), Variation?.RmsJy ?? 0);

    public static Component AtPixel(ImageGeometry geometry, int pixel, double[] coefficients, Shape? shape = null) =>
        new(geometry.LOf(pixel % geometry.Width), geometry.MOf(pixel / geometry.Width), coefficients)
        {
            Pixel = pixel,
            Shape = shape ?? Shape.Point,
        };

    public (double L, double M) PositionAt(double hours) =>
        (L + (Motion.LPerHour * hours), M + (Motion.MPerHour * hours));

    /// <summary>Its distance from another, in widths of a beam, at times all through an observation.</summary>
    public IEnumerable<double> WidthsFrom(Component other, RestoringBeam beam, double spanHours) =>
        from step in Motion.Moves || other.Motion.Moves ? Enumerable.Range(-16, 33) : [0]
        let own = PositionAt(spanHours * step / 32)
        let its = other.PositionAt(spanHours * step / 32)
        select Math.Sqrt(beam.SquaredWidths(its.L - own.L, its.M - own.M));

    public Component Scaled(double factor) => this with
    {
        Coefficients = Vectors.Scaled(Coefficients, factor),
        Variation = Variation is not { } own ? null : own with
        {
            Curves = Array.ConvertAll(own.Curves, curve => Vectors.Scaled(curve, factor)),
            RmsJy = Math.Abs(factor) * own.RmsJy,
        },
    };

    /// <summary>The coefficients at one of the observed times.</summary>
    public double[] CoefficientsAt(int time) => Variation is null
        ? Coefficients
        : [.. Coefficients.Select((steady, term) => steady + (Variation.Curves.ElementAtOrDefault(term)?[time] ?? 0))];
}
