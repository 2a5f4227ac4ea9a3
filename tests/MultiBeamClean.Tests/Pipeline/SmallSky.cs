using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Simulation;
using MultiBeamClean.Variability;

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

    /// <summary>
    /// A few steady points on one of three arrays. By chance it has drifting gains, interference, a resolved source,
    /// a bright or faint flare, and a moving source.
    /// </summary>
    public static KnownSky Troubled(int seed)
    {
        KnownSky sky = On((seed % 8) switch { 0 => "meerkat", < 4 => "merlin", _ => "vla-a" }, seed);
        double Between(double low, double high) => double.Lerp(low, high, sky.Random.NextDouble());
        bool OneIn(int count) => sky.Random.Next(count) == 0;
        var gains = new ScenarioGains
        {
            PhaseDeg = Between(0, 30),
            PhaseMinutes = Between(10, 60),
            Amplitude = Between(0, 0.08),
            CommonAmplitude = OneIn(2) ? Between(0, 0.06) : 0,
            Seed = seed,
        };
        sky.Scenario = sky.Scenario with
        {
            Gains = OneIn(3) ? null : gains,
            Interference = OneIn(3) ? new(Bursts: 5, Sigmas: 100, seed) : null,
        };
        if (OneIn(2))
        {
            var flare = LightCurveShape.Flare(3, Between(0.2, 0.8), Between(0.05, 0.15));
            sky.Add(Between(5, 40), Between(-40, 40), 0.02 * Math.Pow(30, sky.Random.NextDouble()), flare);
        }

        if (OneIn(3))
        {
            sky.Add(Between(-40, -20), Between(10, 40), 0.1, widthPixels: Between(2, 10));
        }

        if (OneIn(4))
        {
            ScenarioSource still = sky.Add(Between(-40, -20), Between(-40, -20), Between(0.03, 0.2));
            (double east, double north) = Math.SinCos(Between(0, Math.Tau));
            double speed = Between(2, 16) * sky.Cell.Arcsec / (2 * sky.Scenario.HourAngle.Item2);
            ScenarioSource mover = still with { EastArcsecPerHour = speed * east, NorthArcsecPerHour = speed * north };
            sky.Scenario = sky.Scenario with { Sources = [.. sky.Scenario.Sources.SkipLast(1), mover] };
        }

        sky.AddField(sky.Random.Next(3, 9));
        return sky;
    }

    /// <summary>The changes that were missed, and those reported falsely and without a warning of gains.</summary>
    public static IEnumerable<string> Faults(this KnownSky sky, CleanResult result)
    {
        List<VariableSource> found = [.. Variables(result)];
        foreach (ScenarioSource source in sky.Scenario.Sources)
        {
            bool moves = source.EastArcsecPerHour != 0;
            if ((moves || source.LightCurve != LightCurveShape.Constant) && !found.Remove(found.Find(one =>
                PixelsApart(sky, source, one.EastArcsec, one.NorthArcsec) < 3
                && moves == (one.Verdict == Verdict.Moving))!))
            {
                yield return FormattableString.Invariant(
                    $"MISSED a {(moves ? "mover" : "flare")} of {source.FluxJy:G2} Jy");
            }
        }

        foreach (VariableSource other in found.Where(one => one.Verdict != Verdict.VariableOrGain))
        {
            yield return $"FALSE {other.Verdict} at {other}";
        }
    }

    public static VariableSource[] Variables(CleanResult result) =>
        VariableSources.Find(result.Record, VariableSources.DefaultFalseAlarmRate, Job.Default);

    public static double PixelsApart(KnownSky sky, ScenarioSource source, double eastArcsec, double northArcsec) =>
        double.Hypot(eastArcsec - source.EastArcsec, northArcsec - source.NorthArcsec) / sky.Cell.Arcsec;
}
