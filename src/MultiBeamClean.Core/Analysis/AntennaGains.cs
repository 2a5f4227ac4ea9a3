using System.Globalization;
using System.Numerics;
using MultiBeamClean.Instrument;
using MultiBeamClean.Results;

namespace MultiBeamClean.Analysis;

/// <summary>A result's gains, as users read them.</summary>
internal static class AntennaGains
{
    /// <summary>The solved gains, by time, antenna, window and hand. Empty if the result has none.</summary>
    public static AntennaGain[] Of(CleanRecord record, string? referenceAntenna = null)
    {
        (GainTable? shared, HandGains? hands) = (record.State.Instrument.Gains, record.State.Noise?.Hands);
        GainTable[] tables = [.. new[] { shared, hands?.Table }.OfType<GainTable>()];
        if (tables is not [var gains, ..])
        {
            return [];
        }

        int[] references = References(gains, referenceAntenna ?? record.Settings.Calibration.ReferenceAntenna);
        Band[] bands = [.. BandsOf(tables, shared, hands)];
        double radiansPerSecond = Math.Tau * (record.Basis!.MaxFrequencyHz - record.Basis.MinFrequencyHz);
        bool hasDelay = Array.Exists(tables, table => table.Names.Contains(GainTable.Delay));
        List<AntennaGain> rows = [];
        foreach ((int time, double mjd) in record.Basis.TimesMjd.Index())
        {
            int first = time * gains.Antennas.Length;
            int reference = Array.Find(references, antenna => gains.IsSolved[first + antenna]);
            rows.AddRange(
                from antenna in Enumerable.Range(0, gains.Antennas.Length)
                where gains.IsSolved[first + antenna]
                from band in bands
                let own = band.At(first + antenna)
                let zero = band.At(first + reference)
                select new AntennaGain
                {
                    Mjd = mjd,
                    Antenna = gains.Antennas[antenna],
                    Window = band.Window,
                    Hand = band.Hand,
                    Amplitude = Math.Exp(own.Log.Real),
                    PhaseDegrees =
                        double.RadiansToDegrees(Math.IEEERemainder((own.Log - zero.Log).Imaginary, Math.Tau)),
                    DelaySeconds = hasDelay ? (own.Slope - zero.Slope) / radiansPerSecond : null,
                    ReferenceAntenna = gains.Antennas[reference],
                });
        }

        return [.. rows];
    }

    public static bool AreSolved(CleanRecord record) =>
        record.State.Instrument.Gains is not null || record.State.Noise?.Hands is not null;

    private static IEnumerable<Band> BandsOf(GainTable[] tables, GainTable? shared, HandGains? hands)
    {
        (int? Number, double[]? Profile)[] windows =
            [.. tables.SelectMany(Windows).DistinctBy(window => window.Number).DefaultIfEmpty()];
        return
            from window in windows
            from hand in hands?.Names.Select(letter => $"{letter}") ?? (IEnumerable<string?>)[null]
            let sign = hand is "R" or "X" ? 1 : -1
            select new Band(
                window.Number, hand,
                [.. TermsOf(shared, window.Profile, 1), .. TermsOf(hands?.Table, window.Profile, sign)]);
    }

    // Without windows, a delay is about the middle of the band and adds nothing there.
    private static IEnumerable<Term> TermsOf(GainTable? table, double[]? window, int sign) =>
        (table?.Logs ?? []).Select((logs, term) => new Term(
            logs,
            sign * (term == 0 ? 1 : window is null ? 0 : Vectors.Dot(window, table!.Profiles[term - 1]) / window.Sum()),
            term > 0 && table!.Names[term - 1] == GainTable.Delay ? sign : 0));

    private static IEnumerable<(int? Number, double[]? Profile)> Windows(GainTable gains)
    {
        foreach ((int term, string name) in gains.Names.Index())
        {
            if (int.TryParse(name.Split(' ')[^1], CultureInfo.InvariantCulture, out int window)
                && name == GainTable.NameOfWindow(window))
            {
                yield return (window, gains.Profiles[term]);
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

    /// <summary>Logarithms, with how much of them goes into a gain and into its slope across the band.</summary>
    private sealed record Term(Complex[] Logs, double InLog, double InSlope);

    private sealed record Band(int? Window, string? Hand, Term[] Terms)
    {
        public (Complex Log, double Slope) At(int place) => (
            Terms.Aggregate(Complex.Zero, (sum, term) => sum + (term.InLog * term.Logs[place])),
            Terms.Sum(term => term.InSlope * term.Logs[place].Imaginary));
    }
}
