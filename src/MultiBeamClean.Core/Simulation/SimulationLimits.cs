namespace MultiBeamClean.Simulation;

/// <summary>The largest scenario that is simulated. Past these, a slip of the keys is likelier than a wish.</summary>
internal static class SimulationLimits
{
    /// <summary>Over two days at a tenth of a second.</summary>
    public const int Integrations = 2_000_000;

    /// <summary>Eight times as many as SKA-Low has.</summary>
    public const int Stations = 4096;

    public const int Channels = 1 << 20;
    public const int Sources = 100_000;
    public const int Bursts = 1_000_000;

    /// <summary>Over a terabyte.</summary>
    public const double Samples = 1e11;

    /// <summary>Samples times sources: hours of direct sums.</summary>
    public const double Terms = 1e13;

    public static void Require(string origin, double count, double most, string what, string remedy)
    {
        if (count > most)
        {
            throw new MultiBeamCleanException(
                "InvalidScenario",
                Invariant($"{origin}: that is {count:N0} {what}, and the limit is {most:N0}. {remedy}"));
        }
    }

    public static void RequireWork(string origin, double sampleCount, int sourceCount)
    {
        Require(origin, sampleCount, Samples, "samples", "Use fewer channels or longer integrations.");
        Require(origin, sampleCount * sourceCount, Terms, "samples times sources", "Use fewer of either.");
    }
}
