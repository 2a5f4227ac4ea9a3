using MultiBeamClean.Measurement;
using MultiBeamClean.Model;

namespace MultiBeamClean.Pipeline;

/// <summary>
/// Antennas that share a site see the whole image as a point, and so measure its total flux density. What the rest of
/// the model lacks of that, at each time, goes into a Gaussian that all other baselines resolve out.
/// </summary>
internal sealed class TotalFluxStep : IStep
{
    // A baseline with under this share of a fringe across the image loses less than a per cent of any source in it.
    private const double MostFringes = 0.025;

    // So few baselines must be a class of their own: none may lie between them and those that resolve the Gaussian.
    private const double ResolvingFringes = 0.75;

    public Proposal? Propose(Fit fit)
    {
        ImageGeometry geometry = fit.Imager.Beams.Geometry;
        double width = geometry.Width * geometry.Cell.Radians;
        if (!fit.IsFarFromThermal || !(fit.Data.Set.Survey.MinUvWavelengths * width < MostFringes)
            || fit.Model.Sources.Length >= fit.Imager.MostSources
            || Array.Exists(fit.Model.Sources, source => source.Shape.Extent.Minor > width / 2) || !HasGap(fit, width))
        {
            return null;
        }

        var halo = new Component(0, 0, new double[fit.Imager.Spectra.Length])
        {
            Shape = new GaussianShape(Ellipse.Of(2 * width, 2 * width)),
            Variation = fit.Imager.Curves.Blank,
        };
        Fit next = SourceFitter.Refit(fit.With(fit.Model with { Sources = [.. fit.Model.Sources, halo] }), 0);
        return Proposal.Measured(
            fit, next, Objective.PriceOf(1), "Took the total flux density from the baselines within a site.");
    }

    private static bool HasGap(Fit fit, double width)
    {
        double[] between = [0];
        fit.Residuals(chunk =>
        {
            foreach (ChunkRow row in chunk.Rows.AsSpan(0, chunk.RowCount))
            {
                double fringes =
                    double.Hypot(row.USeconds, row.VSeconds) * chunk.FrequenciesHz[row.FirstChannel] * width;
                between[0] += fringes is > MostFringes and < ResolvingFringes ? 1 : 0;
            }
        });
        fit.Data.Set.Processes.Sum(between);
        return between[0] == 0;
    }
}
