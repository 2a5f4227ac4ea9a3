using MultiBeamClean.Formats.MeasurementSet.Tables;
using MultiBeamClean.Formats.Polarisation;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats.MeasurementSet;

/// <summary>One field of a Measurement Set. It keeps only an index of the rows, and opens the files afresh for each block.</summary>
internal sealed class MeasurementSetSource : IVisibilityFile
{
    private readonly List<BlockPlan> plans;
    private readonly RowReader rowReader;
    private readonly Dictionary<int, (int LayoutIndex, SampleReader Reader)> descriptions = [];

    public MeasurementSetSource(string path, ImportOptions options, Job job)
    {
        Table table = Table.Open(path, keepRowOrder: false);
        using var subtables = new Subtables(table);
        var columns = new MainColumns(table);
        plans = BlockPlan.Make(columns, table.RowCount, subtables.RowsPerBlock, job);
        int field = FieldChooser.Choose([.. plans.Select(plan => plan.Field).Distinct().Order().Select(number => (number, subtables.FieldName(number)))], options.Field, path);
        plans.RemoveAll(plan => plan.Field != field);
        HashSet<int> statesLeftOut = ScanIntents.LeftOut(
            table, plans.SelectMany(plan => plan.States), options.Intents, job);
        plans.RemoveAll(plan => plan.States.IsSubsetOf(statesLeftOut));
        string telescope = subtables.Telescope(plans[0].Ranges[0].First);
        List<int> used = ChooseDescriptions(subtables, telescope, options.AllStokes, path, job);
        plans.RemoveAll(plan => !used.Contains(plan.Description));
        plans.TrimExcess();

        SampleColumns samples = SampleColumns.Choose(table, string.IsNullOrWhiteSpace(options.DataColumn) ? null : options.DataColumn.Trim(), plans, job);
        AskapBeam? beam = AskapBeam.IsAskap(telescope) ? AskapBeam.Read(table, plans) : null;
        HandsAreSummed = options.HandsAreSummed ?? TellConvention(table, telescope, samples.Data.Name, path, job);
        List<ChannelLayout> layouts = [];
        foreach (int description in used)
        {
            (ChannelLayout layout, Correlation[] products) =
                (subtables.Layout(description), subtables.Products(description));
            bool turns = HandsAreSummed && products is [Correlation.XX, Correlation.XY, Correlation.YX, Correlation.YY];
            var cell = CellShape.Of([products.Length, layout.Count], path);
            descriptions[description] =
                (layouts.Count, new SampleReader(samples, cell, products, turns ? beam?.FeedRadians : null));
            layouts.Add(layout);
        }

        double? secondsAheadOfTai = TellTimeScale(columns.Time, path, job);
        (SkyDirection centre, SkyDirection pointing, string frame) = FieldDirection.Read(
            subtables.Fields, field, FirstMjd(columns), columns.Uvw.Keywords.Record("MEASINFO").Text("Ref"), path, job);
        if (beam is { IsOffset: true })
        {
            // Each beam is phased to its own centre, while FIELD gives that of the footprint.
            (centre, pointing) = (beam.From(centre), beam.From(pointing));
            job.Warn($"{path}: FixMS has not set the direction of this ASKAP beam, so its offset in FEED is applied: "
                + $"the phase centre is {centre}.");
        }

        Observation = new Observation
        {
            Origins = [path],
            FieldName = subtables.FieldName(field),
            Telescope = telescope,
            PhaseCentre = centre,
            PointingCentre = table.Keywords.Text(MeasurementSetWriter.SeveralPointings) is null ? pointing : null,
            Frame = frame,
            SpectralFrame = used.Select(subtables.SpectralFrame).Distinct().ToList() is [var only] ? only : null,
            Correlations = CorrelationCodes.Known(used.SelectMany(subtables.Products)),
            HandsAreCopies = table.Keywords.Text(MeasurementSetWriter.HandsAreStokesI) is not null,
            HasCorrectedClock = secondsAheadOfTai is not null,
            DataColumn = samples.Data.Name,
            Antennas = subtables.Antennas(telescope),
            Layouts = layouts,
        };
        ImportAdvice.WarnOfCopiedHands(Observation, options, job);
        rowReader = new RowReader(columns, Observation.Antennas.Count, statesLeftOut, secondsAheadOfTai, path);
    }

    public Observation Observation { get; }

    public int BlockCount => plans.Count;

    public bool HandsAreSummed { get; }

    /// <summary>Whether the path is the folder of a casacore table, of any kind.</summary>
    public static bool IsTable(string path) => Table.Exists(path);

    public static IVisibilitySource Open(string path, ImportOptions options, Job job) =>
        FileSource.AllOf(new MeasurementSetSource(path, options, job), [options.Stokes])[0];

    public VisibilityBlock[] Read(int index, IReadOnlyList<Recipe> recipes)
    {
        using var files = new OpenFiles();
        (int layoutIndex, SampleReader reader) = descriptions[plans[index].Description];
        VisibilityBlock[] blocks = reader.Read(files, rowReader.Read(files, plans[index]), layoutIndex, recipes);
        files.RequireUnchanged();
        return blocks;
    }

    /// <summary>Null if the times are taken as UTC.</summary>
    private static double? TellTimeScale(Column time, string path, Job job)
    {
        // UT1 stays within a second of UTC.
        if (time.Keywords.Record("MEASINFO").Text("Ref") is not ({ } scale and not ("UTC" or "UT1" or "UT")))
        {
            return null;
        }

        double? lead = TimeScales.SecondsAheadOfTai(scale);
        (lead is null ? job.Warn : job.Verbose)($"{path}: its times are in {scale}. " + (lead is null
            ? $"They are used as they stand, so light curves will be in {scale} too, not UTC."
            : "They are brought to UTC."));
        return lead;
    }

    private bool TellConvention(Table table, string telescope, string column, string path, Job job)
    {
        if (table.Keywords.Text("pyuvdata_polconv") == "sum")
        {
            job.Warn($"{path}: it says that Stokes I is the sum of the hands, so they are doubled. "
                + $"{ImportAdvice.ToUndoDoubling}");
            return true;
        }

        if (!AskapBeam.IsAskap(telescope))
        {
            return false;
        }

        bool isAsObserved = AskapConvention.IsAsObserved(table, column, plans);
        (isAsObserved ? job.Warn : job.Verbose)(isAsObserved
            ? $"{path}: ASKAP defines I = XX + YY, and {column} shows no sign of FixMS, so the products are doubled "
                + $"and turned to the sky as FixMS would. {ImportAdvice.ToUndoDoubling}"
            : $"{path}: {column} has been through FixMS or its like, so I = (XX + YY) / 2 as for other telescopes.");
        return isAsObserved;
    }

    private double FirstMjd(MainColumns columns)
    {
        using var files = new OpenFiles();
        return plans.Min(plan => columns.Time.Scalar<double>(files, plan.Ranges[0].First)) / Mjd.SecondsPerDay;
    }

    /// <summary>
    /// The data descriptions that hold sky data in a wanted polarisation. The others are left out with a warning.
    /// </summary>
    private List<int> ChooseDescriptions(Subtables subtables, string telescope, Stokes[] wanted, string path, Job job)
    {
        List<int> used = [.. plans.Select(plan => plan.Description).Distinct().Order()];
        if (AuxiliaryWindows.Among(used, subtables, telescope) is { Count: > 0 } auxiliary)
        {
            used.RemoveAll(auxiliary.Contains);
            string windows = string.Join(", ", auxiliary.Select(subtables.WindowOf).Distinct().Order());
            job.Warn($"{path}: the channel-average and radiometer windows are left out "
                + $"({windows}), as they add nothing to the others.");
        }

        var kinds = used.GroupBy(description => string.Join(", ", subtables.Products(description))).ToList();
        SortedSet<int> kept = [];
        foreach (Stokes stokes in wanted)
        {
            var able = kinds.FindAll(
                kind => StokesConverter.TryCreate(subtables.Products(kind.First()), stokes, path, job) is not null);
            kept.UnionWith(able.Count > 0
                ? able.SelectMany(kind => kind)
                : throw StokesConverter.CannotForm(subtables.Products(used[0]), stokes, path));
            foreach (IGrouping<string, int> kind in kinds.Except(able))
            {
                job.Warn($"{path}: the rows that hold only {kind.Key} are left out, as they do not give {stokes}.");
            }
        }

        return [.. kept];
    }
}
