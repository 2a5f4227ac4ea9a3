namespace MultiBeamClean.Variability.Transients;

/// <summary>A pixel that is worth a closer look. Its score is at least 1, the level of the screen.</summary>
internal sealed record Peak(Place Place, double Score);

/// <summary>Screens the whole field, a facet at a time, for pixels that may hold a burst or a train.</summary>
internal sealed class PeakFinder : IDisposable
{
    // The screen lets through what noise gives this often in a search. That is some 20% below the level of a
    // detection, which covers all that its coarse pixels, boxcars and folds can lose together.
    private const double ScreenFalseAlarms = 10;

    // However bright a burst is, it stands above the RMS of its own image only by the root of the number of beams. One
    // as wide as the beam, which a taper is meant for, halves that number.
    private const double BeamsPerBurst = 2;

    // A larger cube saves little, unless the samples that are gridded again for each facet are as large.
    private const long AmpleCubeBytes = 512L << 20;

    private readonly SnapshotStore store;
    private readonly Coverage coverage;
    private readonly SearchLimits limits;
    private readonly TrainScreen? trains;
    private readonly Facet[] facets;
    private readonly SnapshotCube cube;
    private readonly double[] burstLevels;
    private readonly double trainLevel;

    public PeakFinder(
        SnapshotStore store, ImageGeometry geometry, Coverage coverage, SearchLimits limits, TrialCount trials,
        TrainScreen? trains, long budgetBytes)
    {
        SearchAxes axes = store.Axes;
        (this.store, this.coverage, this.limits, this.trains) = (store, coverage, limits, trains);
        long cubeBytes = Math.Min(budgetBytes, Math.Max(AmpleCubeBytes, 4 * store.TotalBytes));
        facets = Facet.Cover(geometry, coverage,
            Math.Max(Facet.LeastSide * Facet.LeastSide, cubeBytes / SnapshotCube.BytesPerPixel(axes)));
        cube = new SnapshotCube(store, facets[0].PixelCount);
        burstLevels = Array.ConvertAll(axes.Ranges, bands => trials.Level(ScreenFalseAlarms, false, bands));
        trainLevel = trains is null ? 0 : trials.Level(ScreenFalseAlarms, true, axes.Ranges[0]);
    }

    /// <summary>
    /// How many independent values a snapshot has. A burst of z sigma adds z² to their sum of squares.
    /// </summary>
    public double BeamCount { get; private set; } = double.PositiveInfinity;

    public double LevelOf(bool isTrain) => isTrain ? trainLevel : burstLevels[0];

    /// <summary>The strongest first.</summary>
    /// <param name="times">The integrations to look at. They may overlap, and reach beyond the track.</param>
    public Peak[] Find(bool folds, TimeRange[] times, Job job)
    {
        bool[] isWanted = [.. Enumerable.Range(0, store.Axes.Count)
            .Select(time => Array.Exists(times, run => time >= run.First && time < run.End))];
        job.Verbose(
            Invariant($"{(folds ? "Folding" : "Searching")} {facets.Length} facets of {facets[0].Width} x ") +
            Invariant($"{facets[0].Height} pixels in {isWanted.Count(wanted => wanted)} integrations and ") +
            Invariant($"{store.Axes.BandCount} sub-bands."));
        var bursts = new BurstScreen(store.Axes, Array.ConvertAll(
            limits.Boxes, width => Array.FindAll(width, box => isWanted[box.First] && isWanted[box.End - 1])));
        List<Peak> peaks = [];
        foreach ((int index, Facet facet) in facets.Index())
        {
            // The noise of an image includes the burst in it. This is the share left by one that is just significant.
            double OwnShare(int time)
            {
                double ratio = burstLevels[0] * burstLevels[0] / Math.Max(
                    2, Math.Min(cube.BeamCount / BeamsPerBurst, 2 * coverage.BaselineCounts[time]));
                return Math.Sqrt((1 - Math.Exp(-ratio)) / ratio);
            }

            job.Progress(folds ? "Folding" : "Searching for bursts", (double)index / facets.Length);
            cube.Fill(facet, isWanted, OwnShare);
            BeamCount = Math.Min(BeamCount, cube.BeamCount);
            float[] scores =
                folds ? trains!.Scores(cube, trainLevel, job) : bursts.Scores(cube, burstLevels, OwnShare, job);
            peaks.AddRange(LocalMaxima(facet, scores));
        }

        return [.. peaks.OrderByDescending(peak => peak.Score)];
    }

    public void Dispose() => cube.Dispose();

    private static IEnumerable<Peak> LocalMaxima(Facet facet, float[] scores)
    {
        bool IsHighest(int x, int y) =>
            Enumerable.Range(0, 9).Select(at => (X: x + (at % 3) - 1, Y: y + (at / 3) - 1)).All(near =>
            near.X < 0 || near.X >= facet.Width || near.Y < 0 || near.Y >= facet.Height
            || scores[(near.Y * facet.Width) + near.X] <= scores[(y * facet.Width) + x]);
        return Enumerable.Range(0, facet.PixelCount)
            .Where(pixel => scores[pixel] >= 1 && IsHighest(pixel % facet.Width, pixel / facet.Width)
                && facet.PlaceOf(pixel).IsOnSky)
            .Select(pixel => new Peak(facet.PlaceOf(pixel), scores[pixel]));
    }
}
