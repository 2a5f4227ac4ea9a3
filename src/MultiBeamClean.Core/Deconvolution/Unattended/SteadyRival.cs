using MultiBeamClean.Beams;

namespace MultiBeamClean.Deconvolution.Unattended;

/// <summary>
/// CLEAN is slow to fit what only the longest baselines see, so a slightly resolved source leaves a residual that
/// changes as those baselines turn. The rival to a variable source is therefore a least-squares fit of the steady
/// pixels around it.
/// </summary>
internal static class SteadyRival
{
    private const double PatchWidths = 3;
    private const int MostPixelsAcross = 31, IterationsPerPixel = 50;

    // At this gain the minor cycle is coordinate descent on the least-squares problem.
    private const double Gain = 0.7;

    private const double FloorShare = 0.02;

    /// <summary>The change to the steady pixels, or null where the model has none that could be at fault.</summary>
    public static SkyModel? Fit(VariablePart part, SkyModel model, OrthogonalBeamSet beams, INormalEquations equations, bool[]? mask, double noiseJy, Job job)
    {
        ImageGeometry geometry = beams.Geometry;
        bool IsInPatch(int pixel) =>
            beams.RestoringBeam.SquaredWidths(geometry.LOf(pixel % geometry.Width) - part.L, geometry.MOf(pixel / geometry.Width) - part.M) < PatchWidths * PatchWidths;
        if (!Array.Exists(model.Pixels, IsInPatch))
        {
            return null;
        }

        double cell = geometry.Cell.Radians;
        int stride = 1 + (int)(2 * PatchWidths * beams.RestoringBeam.Minor.Radians / cell / MostPixelsAcross);
        int reach = Math.Min(2 * MostPixelsAcross, (int)(PatchWidths * beams.RestoringBeam.Major.Radians / cell / stride) + 1);
        int[] pixels =
        [
            .. from row in Enumerable.Range(-reach, (2 * reach) + 1)
               from column in Enumerable.Range(-reach, (2 * reach) + 1)
               let x = (int)Math.Round(geometry.XOf(part.L)) + (column * stride)
               let y = (int)Math.Round(geometry.YOf(part.M)) + (row * stride)
               let pixel = (y * geometry.Width) + x
               where (uint)x < geometry.Width && (uint)y < geometry.Height && IsInPatch(pixel) && (mask?[pixel] ?? true)
               select pixel,
        ];
        if (pixels.Length == 0)
        {
            return null;
        }

        using var minor = new MinorCycle(pixels, geometry.Width, equations.Residuals.Terms, equations.CrossBeams(job));
        return minor.Run([.. beams.Terms.Means.Select(_ => Gain)], Math.Max(FloorShare * part.RmsJy, 0.3 * noiseJy), IterationsPerPixel * pixels.Length, job).Step;
    }
}
