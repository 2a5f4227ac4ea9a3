namespace MultiBeamClean.Samples;

/// <summary>Numbers the pairs of a set's antennas, in either order.</summary>
internal static class Baselines
{
    public static int CountOf(int antennaCount) => Math.Max(1, antennaCount * (antennaCount - 1) / 2);

    public static int IndexOf(int p, int q) => p > q ? (p * (p - 1) / 2) + q : p < q ? (q * (q - 1) / 2) + p : 0;

    /// <summary>
    /// The place of each of an observation's antennas among those that have data, or 0 if it has none.
    /// </summary>
    public static int[] PlacesOf(VisibilitySurvey survey, Observation observation)
    {
        var places = new int[observation.Antennas.Count];
        for (int antenna = 0, next = 0; antenna < places.Length; antenna++)
        {
            places[antenna] = survey.UsesAntenna(antenna) ? next++ : 0;
        }

        return places;
    }

    /// <summary>Each baseline's antennas, the lower first.</summary>
    public static (int P, int Q)[] PairsOf(int antennaCount) => antennaCount < 2
        ? [(0, 0)]
        : [.. from q in Enumerable.Range(0, antennaCount) from p in Enumerable.Range(0, q) select (p, q)];
}
