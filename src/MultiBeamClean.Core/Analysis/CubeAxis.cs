using MultiBeamClean.Bases;
using MultiBeamClean.Results;

namespace MultiBeamClean.Analysis;

/// <summary>How a result is cut into planes. With nothing given, there is one for each integration.</summary>
internal sealed record CubeOptions(ImageKind Kind = ImageKind.Restored)
{
    public Duration? Interval { get; init; }

    public bool ByScan { get; init; }

    public bool ByFrequency { get; init; }

    public Frequency? ChannelWidth { get; init; }

    /// <summary>Restores each plane on the residual of all the data, and not on its own.</summary>
    public bool OnMeanResidual { get; init; }

    public RestoringBeam? RestoringBeam { get; init; }

    public RestoringBeam? Taper { get; init; }
}

/// <summary>One plane's part of the data. Its places are MJDs or frequencies in Hz.</summary>
/// <param name="Members">Indices of the basis's times or channels.</param>
/// <param name="Centre">Where it lies on the cube's axis: the middle of its bin.</param>
/// <param name="Mean">That of its data, under their weights.</param>
internal sealed record CubePlane(int[] Members, double Centre, double Mean, double First, double Last);

/// <summary>The planes of a cube. A bin that holds no data has none.</summary>
/// <param name="Shares">The weight of each of the basis's times or channels.</param>
internal sealed record CubeAxis(bool IsFrequency, CubePlane[] Planes, double[] Shares)
{
    // Time stamps jitter, and sidereal steps are not quite even.
    private const double EvenSteps = 0.01;

    /// <summary>The step between planes, if it is always the same.</summary>
    public double? Step
    {
        get
        {
            double step = Planes.Length > 1 ? (Planes[^1].Centre - Planes[0].Centre) / (Planes.Length - 1) : 0;
            double Miss(CubePlane plane, int index) => Math.Abs(plane.Centre - Planes[0].Centre - (index * step));
            return step > 0 && Planes.Select(Miss).Max() <= EvenSteps * step ? step : null;
        }
    }

    public static CubeAxis Of(CleanRecord record, CubeOptions options, Job job)
    {
        BoundBasis basis = record.RequireBasis("cube or movie");
        bool isFrequency = options.ByFrequency || options.ChannelWidth is not null;
        if (new[] { isFrequency, options.ByScan, options.Interval is not null }.Count(given => given) > 1)
        {
            throw new MultiBeamCleanException(
                "InvalidArgument", "Planes are cut in one way. Give -Interval, or -Scan, or those for frequency.");
        }

        double[] places = isFrequency ? basis.ChannelsHz : basis.TimesMjd;
        double[] known = isFrequency ? record.Errors.ChannelShares : record.Errors.TimeShares;
        double[] shares = known.Length > 0 ? known : Array.ConvertAll(places, _ => 1.0);
        double? width = options.ChannelWidth?.Hz ?? (options.Interval?.Seconds / Mjd.SecondsPerDay);
        int[] bins = options.ByScan ? ScansOf(record, job) : Binning.ByWidth(places, width);
        double spacing = places.Length > 1 ? places[1] - places[0] : double.PositiveInfinity;
        CubePlane PlaneOf(int[] members)
        {
            (double first, double last) = (places[members[0]], places[members[^1]]);
            double weight = members.Sum(at => shares[at]);
            double mean = first + (members.Sum(at => shares[at] * (places[at] - first)) / weight);

            // Bins that are part empty keep their places, so that the axis stays even. They start as Binning's do.
            double start = places[0] - (spacing / 2);
            double centre = width is { } size && size > spacing && size < places[^1] - start
                ? start + ((Math.Floor((first - start) / size) + 0.5) * size)
                : (first + last) / 2;
            return new CubePlane(members, centre, mean, first, last);
        }

        IEnumerable<int> weighted = Enumerable.Range(0, places.Length).Where(at => shares[at] > 0);
        CubePlane[] planes = [.. weighted.GroupBy(at => bins[at]).Select(bin => PlaneOf([.. bin]))];
        return new CubeAxis(isFrequency, planes, shares);
    }

    /// <summary>The same with neighbours joined, until there are no more planes than given.</summary>
    public CubeAxis AtMost(int count)
    {
        CubePlane Join(CubePlane[] some)
        {
            double Weight(CubePlane plane) => plane.Members.Sum(at => Shares[at]);
            (double first, double last) = (some[0].First, some[^1].Last);
            double mean = first + (some.Sum(plane => Weight(plane) * (plane.Mean - first)) / some.Sum(Weight));
            return new CubePlane([.. some.SelectMany(plane => plane.Members)], (first + last) / 2, mean, first, last);
        }

        // A plane should not span one of the longest gaps, such as that between two epochs.
        double usual = (Planes[^1].Last - Planes[0].First) / count;
        int[] runs = Binning.Number(Planes.Length, at => Planes[at].First - Planes[at - 1].Last > usual);
        int each = (int)Math.Ceiling((double)Planes.Length / Math.Max(1, count - runs[^1]));
        IEnumerable<CubePlane[]> groups = Planes.Zip(runs).GroupBy(one => one.Second, one => one.First)
            .SelectMany(run => run.Chunk(each));
        return Planes.Length <= count ? this : this with { Planes = [.. groups.Select(Join)] };
    }

    // The file's own scans if it has any, and otherwise the stretches between gaps.
    private static int[] ScansOf(CleanRecord record, Job job)
    {
        double[] timesMjd = record.Basis!.TimesMjd;
        if (record.Visibilities is not { } set)
        {
            return TimeScans.Number(timesMjd);
        }

        var scans = new double[timesMjd.Length];
        for (int block = 0; block < set.Source.BlockCount; block++)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            foreach (VisibilityRow row in set.Source.ReadBlock(block).Rows)
            {
                if (Array.BinarySearch(timesMjd, row.TimeMjd) is >= 0 and int time)
                {
                    scans[time] = Math.Max(scans[time], row.Scan);
                }
            }
        }

        double[][] byRank = [.. set.Processes.Gather(scans).Chunk(scans.Length)];
        scans = [.. scans.Select((_, time) => byRank.Max(own => own[time]))];
        return Array.Exists(scans, scan => scan != 0)
            ? Binning.Number(scans.Length, time => scans[time] != scans[time - 1])
            : TimeScans.Number(timesMjd);
    }
}
