using System.Globalization;
using System.Numerics;
using MultiBeamClean.Instrument;
using MultiBeamClean.Results;

namespace MultiBeamClean.Analysis;

/// <summary>A result's gains, as users read them.</summary>
internal static class AntennaGains
{
    /// <summary>The solved gains, by time, antenna and window. Empty if the result has none.</summary>
    public static AntennaGain[] Of(CleanRecord record, string? referenceAntenna = null)
    {
        if (record.State.Instrument.Gains is not { } gains)
        {
            return [];
        }

        int[] references = References(gains, referenceAntenna ?? record.Settings.Calibration.ReferenceAntenna);
        (int? Number, Complex[]? Logs)[] windows = [.. Windows(gains).DefaultIfEmpty()];
        Complex[]? delays =
            Array.IndexOf(gains.Names, GainTable.Delay) is >= 0 and int term ? gains.Logs[term + 1] : null;
        double radiansPerSecond = Math.Tau * (record.Basis!.MaxFrequencyHz - record.Basis.MinFrequencyHz);
        List<AntennaGain> rows = [];
        foreach ((int time, double mjd) in record.Basis.TimesMjd.Index())
        {
            int first = time * gains.Antennas.Length;
            int reference = Array.Find(references, antenna => gains.IsSolved[first + antenna]);
            rows.AddRange(
                from antenna in Enumerable.Range(0, gains.Antennas.Length)
                where gains.IsSolved[first + antenna]
                from window in windows
                let own = gains.Logs[0][first + antenna] + (window.Logs?[first + antenna] ?? 0)
                let zero = gains.Logs[0][first + reference] + (window.Logs?[first + reference] ?? 0)
                select new AntennaGain
                {
                    Mjd = mjd,
                    Antenna = gains.Antennas[antenna],
                    Window = window.Number,
                    Amplitude = Math.Exp(own.Real),
                    PhaseDegrees = double.RadiansToDegrees(Math.IEEERemainder((own - zero).Imaginary, Math.Tau)),
                    DelaySeconds =
                        (delays?[first + antenna] - delays?[first + reference])?.Imaginary / radiansPerSecond,
                    ReferenceAntenna = gains.Antennas[reference],
                });
        }

        return [.. rows];
    }

    private static IEnumerable<(int? Number, Complex[]? Logs)> Windows(GainTable gains)
    {
        foreach ((int term, string name) in gains.Names.Index())
        {
            if (int.TryParse(name.Split(' ')[^1], CultureInfo.InvariantCulture, out int window)
                && name == GainTable.NameOfWindow(window))
            {
                yield return (window, gains.Logs[term + 1]);
            }
        }
    }

    // Best first: the one asked for, then those solved most often, and among these the steadiest.
    private static int[] References(GainTable gains, string? chosen)
    {
        if (chosen is not null && !gains.Antennas.Contains(chosen))
        {
            throw new MultiBeamCleanException("InvalidArgument",
                $"There is no antenna '{chosen}' for -ReferenceAntenna. "
                + $"Choose from {string.Join(", ", gains.Antennas)}.");
        }

        int count = gains.Antennas.Length;
        double[][] phases = [.. Enumerable.Range(0, count).Select(antenna => gains.Logs[0]
            .Where((_, at) => at % count == antenna && gains.IsSolved[at]).Select(log => log.Imaginary).ToArray())];
        double Wander(int antenna) => phases[antenna].Zip(phases[antenna].Skip(1), (a, b) => 1 - Math.Cos(a - b)).Sum();
        return [.. Enumerable.Range(0, count)
            .OrderBy(antenna => (gains.Antennas[antenna] != chosen, -phases[antenna].Length, Wander(antenna)))];
    }
}
