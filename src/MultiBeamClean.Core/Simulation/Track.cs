namespace MultiBeamClean.Simulation;

/// <summary>The rows of a scenario: which baselines see the source at each step, and their u, v and w.</summary>
internal sealed class Track
{
    private const int StepsPerReport = 1024;

    private readonly Scenario scenario;
    private readonly int[] allStations;
    private readonly double longitudeRadians;
    private readonly double[] hourAngles;
    private readonly long[] rowsBefore;

    public Track(Scenario scenario, Job job)
    {
        (this.scenario, longitudeRadians) = (scenario, scenario.Array.LongitudeRadians);
        allStations = [.. Enumerable.Range(0, scenario.Array.Stations.Count)];
        (double start, double end) = scenario.HourAngle;
        double stepCount = Math.Floor(((end - start) * 3600 / scenario.IntegrationSeconds) + 1e-6);
        const string Remedy = "Use longer integrations or fewer days.";
        double total = stepCount * scenario.Days.Count;
        SimulationLimits.Require(scenario.Name, total, SimulationLimits.Integrations, "integrations", Remedy);
        MemoryBudget.Require(job, total * 64, "The simulation", Remedy);

        var steps = new List<(double Hours, long Rows)>();
        for (int step = 0; step < stepCount; step++)
        {
            if (step % StepsPerReport == 0)
            {
                job.Cancellation.ThrowIfCancellationRequested();
                job.Progress("Laying out the track", step / stepCount);
            }

            double hours = start + ((step + 0.5) * scenario.IntegrationSeconds / 3600);
            bool isGap = scenario.Gaps.Any(gap => hours >= gap.Start && hours < gap.End);
            if (!isGap && StationsUp(hours).LongLength is > 1 and long stations)
            {
                steps.Add((hours, stations * (stations - 1) / 2));
            }
        }

        hourAngles = [.. steps.Select(step => step.Hours)];
        rowsBefore = new long[(steps.Count * scenario.Days.Count) + 1];
        for (int step = 0; step < StepCount; step++)
        {
            rowsBefore[step + 1] = rowsBefore[step] + steps[step % steps.Count].Rows;
        }

        if (RowCount == 0)
        {
            throw new MultiBeamCleanException("InvalidScenario", $"{scenario.Name}: no baseline ever observes the source. Check hourAngle, integrationSeconds, gaps and elevationLimitDeg.");
        }
    }

    public long RowCount => rowsBefore[^1];

    public int StepCount => rowsBefore.Length - 1;

    public int DayIndexOf(int step) => step / hourAngles.Length;

    public double HourAngleOf(int step) => hourAngles[step % hourAngles.Length];

    /// <summary>A run of rows, and the step that each belongs to.</summary>
    public (VisibilityRow[] Rows, int[] Steps) Rows(long first, int count)
    {
        (var rows, var steps) = (new VisibilityRow[count], new int[count]);
        int found = Array.BinarySearch(rowsBefore, first);
        for (int step = found >= 0 ? found : ~found - 1; rowsBefore[step] < first + count; step++)
        {
            double hours = HourAngleOf(step);
            double mjd = scenario.MjdAt(scenario.Days[DayIndexOf(step)], hours);
            int[] up = StationsUp(hours);
            (double U, double V, double W)[] at = [.. up.Select(station => Project(scenario.Array.Stations[station], hours))];
            int scan = 1 + (DayIndexOf(step) * (scenario.Gaps.Count + 1)) + scenario.Gaps.Count(gap => gap.End <= hours);
            long row = rowsBefore[step] - first;
            for (int a = 0; a < up.Length; a++)
            {
                for (int b = a + 1; b < up.Length; b++, row++)
                {
                    if (row >= 0 && row < count)
                    {
                        rows[row] = new VisibilityRow(at[a].U - at[b].U, at[a].V - at[b].V, at[a].W - at[b].W, mjd, up[a], up[b], scan, (float)scenario.IntegrationSeconds);
                        steps[row] = step;
                    }
                }
            }
        }

        return (rows, steps);
    }

    private (double U, double V, double W) Project(Antenna station, double hours)
    {
        (double sinHour, double cosHour) = Math.SinCos((hours * Math.PI / 12) - longitudeRadians);
        (double sinDec, double cosDec) = Math.SinCos(double.DegreesToRadians(scenario.DeclinationDeg));
        double towardsSource = (station.XMetres * cosHour) - (station.YMetres * sinHour);
        return ((station.XMetres * sinHour) + (station.YMetres * cosHour), (station.ZMetres * cosDec) - (towardsSource * sinDec), (station.ZMetres * sinDec) + (towardsSource * cosDec));
    }

    private int[] StationsUp(double hours) => scenario.ElevationLimitDeg is { } limitDeg
        ? Array.FindAll(allStations, station => ElevationDeg(scenario.Array.Stations[station], hours) >= limitDeg)
        : allStations;

    // Above the geocentric horizon, which is within 0.2 degrees of the true one.
    private double ElevationDeg(Antenna station, double hours)
    {
        (double u, double v, double w) = Project(station, hours);
        return double.RadiansToDegrees(Math.Atan2(w, double.Hypot(u, v)));
    }
}
