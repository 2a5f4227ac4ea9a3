namespace MultiBeamClean.Plots;

/// <summary>Finds where ascending samples of time or frequency leave off, so that nothing is drawn where nothing was observed.</summary>
internal static class Gaps
{
    private const double StepsPerGap = 2.5;

    /// <summary>The stretches without a gap. Steps are judged against their neighbours, because epochs and windows differ in spacing.</summary>
    public static List<Range> Runs(IReadOnlyList<double> values)
    {
        double Typical(int firstStep)
        {
            double[] steps = [.. Enumerable.Range(firstStep, 3).Where(at => at > 0 && at < values.Count).Select(at => values[at] - values[at - 1]).Order()];
            return steps.Length == 0 ? 0 : steps[(steps.Length - 1) / 2];
        }

        List<Range> runs = [];
        int start = 0;
        for (int at = 1; at < values.Count; at++)
        {
            double typical = Math.Max(Typical(at - 3), Typical(at + 1));
            if (typical > 0 && values[at] - values[at - 1] > StepsPerGap * typical)
            {
                runs.Add(start..at);
                start = at;
            }
        }

        runs.Add(start..values.Count);
        return runs;
    }

    /// <summary>The edges of each sample's cell. Cells meet within a run.</summary>
    /// <param name="loneWidth">The width if there is only one sample.</param>
    public static (double Low, double High)[] Cells(IReadOnlyList<double> values, double loneWidth)
    {
        double narrowest = values.Zip(values.Skip(1), (one, next) => next - one).DefaultIfEmpty(loneWidth).Min();
        var cells = new (double, double)[values.Count];
        foreach ((int first, int count) in Runs(values).Select(run => run.GetOffsetAndLength(values.Count)))
        {
            double HalfStep(int to) => (count == 1 ? narrowest : values[Math.Clamp(to, first + 1, first + count - 1)] - values[Math.Clamp(to, first + 1, first + count - 1) - 1]) / 2;
            for (int at = first; at < first + count; at++)
            {
                cells[at] = (values[at] - HalfStep(at), values[at] + HalfStep(at + 1));
            }
        }

        return cells;
    }
}
