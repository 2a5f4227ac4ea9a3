using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Simulation;
using MultiBeamClean.Tests.Transients;

namespace MultiBeamClean.Tests.Quality;

/// <summary>Files of one sky that another program wrote, each with one thing wrong.</summary>
public sealed class MishapCaseTests
{
    [Theory]
    [InlineData("control")]
    [InlineData("wild-samples")]
    [InlineData("exact-zeros")]
    [InlineData("noisy-minutes")]
    [InlineData("huge-weights")]
    [InlineData("jittered-times")]
    [InlineData("narrow-burst")]
    public void TheFlareAloneIsFoundWithHonestErrors(string name)
    {
        VisibilitySet set = FlaggingTests.Read($"cases/{name}.uvfits");
        CleanResult result = AlteredSource.Clean(set, 256, Angle.FromArcsec(0.07));
        VariableSource[] found = VariableSources.Find(result.Record, VariableSources.DefaultFalseAlarmRate, Job.Default);
        LightCurvePoint[] CurveAt(double east, double north)
        {
            VariableSource source =
                Assert.Single(found, one => double.Hypot(one.EastArcsec - east, one.NorthArcsec - north) < 0.05);
            return LightCurves.Measure(result.Record, source.East.Radians, source.North.Radians, null, new(), Job.Default);
        }

        Assert.Equal(name == "narrow-burst" ? 2 : 1, found.Length);
        LightCurvePoint[] curve = CurveAt(1.3, -2.1);
        Assert.InRange(curve.Length, 58, 60);
        var flare = LightCurveShape.Flare(2, 0.4, 0.08);
        double stepDays = (set.EndMjd - set.StartMjd) / 59;
        double TrueJy(double mjd) => 0.1 * flare.At((((mjd - set.StartMjd) / stepDays) + 0.5) / 60);
        double scatter = Math.Sqrt(curve.Average(point => Math.Pow((point.Flux - TrueJy(point.Mjd)) / point.Error, 2)));
        Assert.InRange(scatter, 0.7, 1.3);
        if (name == "narrow-burst")
        {
            Assert.Equal(0.03, CurveAt(-5.5, -3.3).Select(point => point.Flux).OrderDescending().Take(3).Average(), 0.002);
        }
    }
}
