using MultiBeamClean.Instrument;

namespace MultiBeamClean.Simulation;

/// <summary>A Gaussian power pattern on an alt-azimuth mount.</summary>
/// <param name="FwhmArcminAt1GHz">The width in azimuth.</param>
/// <param name="AxisRatio">The width in elevation over that in azimuth.</param>
internal sealed record ScenarioBeam(double FwhmArcminAt1GHz, double AxisRatio = 1)
{
    public IDirectionTerm TermOn(Observation observation, VisibilitySurvey survey)
    {
        double[] angles = ParallacticAngles.Of(observation, survey.TimesMjd) ?? throw new MultiBeamCleanException(
            "InvalidScenario",
            $"{observation.FieldName}: a primaryBeam needs stations on the Earth's surface. Give ITRF positions.");
        return new TurningBeam(new GaussianPattern(FwhmArcminAt1GHz, AxisRatio), angles, survey.FrequenciesHz);
    }
}
