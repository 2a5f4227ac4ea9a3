using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Simulation;

namespace MultiBeamClean.Tests.Pipeline;

internal static class SmallSky
{
    /// <summary>An empty sky with few channels and long integrations, which is quick to clean.</summary>
    public static KnownSky On(string array, int seed)
    {
        var sky = new KnownSky(array, seed);
        sky.Scenario = sky.Scenario with
        {
            Channels = 3,
            ChannelWidthHz = 7e8,
            IntegrationSeconds = array == "merlin" ? 360 : 540,
        };
        return sky;
    }

    /// <summary>Up to 64 sources on a rough grid, each with a curve of its own.</summary>
    public static void AddVariables(this KnownSky sky, int count)
    {
        const int Columns = 8;
        double Between(double low, double high) => double.Lerp(low, high, sky.Random.NextDouble());
        double PixelsAt(int cell) => (14 * (cell - ((Columns - 1) / 2.0))) + Between(-2, 2);
        for (int at = 0; at < count; at++)
        {
            LightCurveShape curve = at % 2 == 0
                ? LightCurveShape.Flare(2, Between(0.1, 0.9), Between(0.06, 0.15))
                : LightCurveShape.Sine(0.6, Between(1, 3), Between(0, 1));
            sky.Add(PixelsAt(at % Columns), PixelsAt(at / Columns), Between(0.01, 0.03), curve);
        }
    }

    public static VariableSource[] Variables(CleanResult result) =>
        VariableSources.Find(result.Record, VariableSources.DefaultFalseAlarmRate, Job.Default);

    public static double PixelsApart(KnownSky sky, ScenarioSource source, double eastArcsec, double northArcsec) =>
        double.Hypot(eastArcsec - source.EastArcsec, northArcsec - source.NorthArcsec) / sky.Cell.Arcsec;
}
