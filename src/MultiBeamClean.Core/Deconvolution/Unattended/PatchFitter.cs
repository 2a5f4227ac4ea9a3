using MultiBeamClean.Beams;

namespace MultiBeamClean.Deconvolution.Unattended;

/// <summary>
/// Least squares on the steady pixels around one place. CLEAN is slow to fit what only the longest baselines see, so
/// a slightly resolved source leaves a residual that raises the noise, and seems to vary as those baselines turn.
/// </summary>
internal sealed class PatchFitter(OrthogonalBeamSet beams, INormalEquations equations, bool[]? mask, Job job)
{
    private const double PatchWidths = 3;
    private const int MostPixelsAcross = 31, IterationsPerPixel = 50;

    // At this gain the minor cycle is coordinate descent on the least-squares problem.
    private const double Gain = 0.7;

    private const double FloorShare = 0.02, FloorSigmas = 0.3;

    // Steady pixels can mimic part of a real change, but leave more than this share of it.
    private const double SurvivingShare = 0.3;

    // Pixels describe a resolved source to about this share of its flux.
    private const double Fidelity = 1e-3;

    private ImageGeometry Geometry => beams.Geometry;

    /// <summary>The steady rival to a variable part, as a step. Null where the model has no pixels that could be at fault.</summary>
    /// <param name="setbacks">Each shortens the fit, whose last iterations lean hardest on the cross-beams being exact.</param>
    public SkyModel? FitAround(VariablePart part, SkyModel model, double noiseJy, int setbacks)
    {
        if (!(model with { Points = [] }).Components(Geometry).Any(pixel => IsNear(pixel.L - part.L, pixel.M - part.M)) || PatchAround(part.L, part.M) is not { Length: > 0 } pixels)
        {
            return null;
        }

        using var minor = new MinorCycle(pixels, Geometry.Width, equations.Residuals.Terms, equations.CrossBeams(job));
        double floorJy = Math.Max(FloorShare * part.RmsJy, FloorSigmas * noiseJy);
        return minor.Run([.. beams.Terms.Means.Select(_ => Gain)], floorJy, (IterationsPerPixel * pixels.Length) >> (3 * setbacks), job).Step;
    }

    /// <summary>A change that the rival brings below this level was steady structure.</summary>
    public double MostLeftJy(VariablePart part, SkyModel model) => Math.Max(
        SurvivingShare * part.RmsJy,
        Fidelity * Math.Abs(model.Components(Geometry).Where(near => IsNear(near.L - part.L, near.M - part.M)).Sum(near => near.Coefficients[0])));

    private bool IsNear(double l, double m) => beams.RestoringBeam.SquaredWidths(l, m) < PatchWidths * PatchWidths;

    private int[] PatchAround(double l, double m)
    {
        double cell = Geometry.Cell.Radians;
        int stride = 1 + (int)(2 * PatchWidths * beams.RestoringBeam.Minor.Radians / cell / MostPixelsAcross);
        int reach = Math.Min(2 * MostPixelsAcross, (int)(PatchWidths * beams.RestoringBeam.Major.Radians / cell / stride) + 1);
        return
        [
            .. from row in Enumerable.Range(-reach, (2 * reach) + 1)
               from column in Enumerable.Range(-reach, (2 * reach) + 1)
               let x = (int)Math.Round(Geometry.XOf(l)) + (column * stride)
               let y = (int)Math.Round(Geometry.YOf(m)) + (row * stride)
               where (uint)x < Geometry.Width && (uint)y < Geometry.Height && IsNear(Geometry.LOf(x) - l, Geometry.MOf(y) - m) && (mask?[(y * Geometry.Width) + x] ?? true)
               select (y * Geometry.Width) + x,
        ];
    }
}
