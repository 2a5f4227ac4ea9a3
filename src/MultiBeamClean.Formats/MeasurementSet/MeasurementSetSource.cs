using MultiBeamClean.Formats.MeasurementSet.Tables;
using MultiBeamClean.Formats.Polarisation;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats.MeasurementSet;

/// <summary>One field of a Measurement Set. It keeps only an index of the rows, and opens the files afresh for each block.</summary>
internal sealed class MeasurementSetSource : IVisibilitySource
{
    private readonly List<BlockPlan> plans;
    private readonly RowReader rowReader;
    private readonly Dictionary<int, (int LayoutIndex, SampleReader Reader)> descriptions = [];

    private MeasurementSetSource(string path, ImportOptions options, Job job)
    {
        Table table = Table.Open(path, keepRowOrder: false);
        using var subtables = new Subtables(table);
        var columns = new MainColumns(table);
        plans = BlockPlan.Make(columns, table.RowCount, subtables.RowsPerBlock, job);
        int field = FieldChooser.Choose([.. plans.Select(plan => plan.Field).Distinct().Order().Select(number => (number, subtables.FieldName(number)))], options.Field, path);
        plans.RemoveAll(plan => plan.Field != field);

        var converters = ChooseConverters(subtables, [.. plans.Select(plan => plan.Description).Distinct().Order()], options.Stokes, path, job);
        plans.RemoveAll(plan => !converters.ContainsKey(plan.Description));
        plans.TrimExcess();
        SampleColumns samples = SampleColumns.Choose(table, string.IsNullOrWhiteSpace(options.DataColumn) ? null : options.DataColumn.Trim(), plans, job);
        List<ChannelLayout> layouts = [];
        foreach ((int description, (int productCount, StokesConverter converter)) in converters)
        {
            ChannelLayout layout = subtables.Layout(description);
            descriptions[description] = (layouts.Count, new SampleReader(samples, CellShape.Of([productCount, layout.Count], path), converter));
            layouts.Add(layout);
        }

        WarnUnlessUtc(columns.Time, path, job);
        (SkyDirection centre, string frame) = FieldDirection.Read(subtables.Fields, field, columns.Uvw.Keywords.Record("MEASINFO").Text("Ref"), path, job);
        SkyDirection pointing = FieldDirection.Pointing(subtables.Fields, field, centre);
        string telescope = subtables.Telescope(plans[0].Ranges[0].First);
        if (AskapBeam.IsAskap(telescope) && AskapBeam.Read(table, plans) is { IsOffset: true } beam)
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
            PointingCentre = pointing,
            Frame = frame,
            Stokes = options.Stokes,
            DataColumn = samples.Data.Name,
            Antennas = subtables.Antennas(telescope),
            Layouts = layouts,
        };
        rowReader = new RowReader(columns, Observation.Antennas.Count, path);
    }

    public Observation Observation { get; }

    public int BlockCount => plans.Count;

    /// <summary>Whether the path is the folder of a casacore table, of any kind.</summary>
    public static bool IsTable(string path) => Table.Exists(path);

    public static IVisibilitySource Open(string path, ImportOptions options, Job job) => new MeasurementSetSource(path, options, job);

    public VisibilityBlock ReadBlock(int index)
    {
        using var files = new OpenFiles();
        (int layoutIndex, SampleReader reader) = descriptions[plans[index].Description];
        VisibilityBlock block = reader.Read(files, rowReader.Read(files, plans[index]), layoutIndex);
        files.RequireUnchanged();
        return block;
    }

    /// <summary>A converter for each data description that can give the wanted polarisation. The others are left out with a warning.</summary>
    private static SortedDictionary<int, (int ProductCount, StokesConverter Converter)> ChooseConverters(Subtables subtables, int[] used, Stokes wanted, string path, Job job)
    {
        SortedDictionary<int, (int, StokesConverter)> converters = [];
        List<string> leftOut = [];
        foreach (IGrouping<string, int> alike in used.GroupBy(description => string.Join(", ", subtables.Products(description))))
        {
            Correlation[] products = subtables.Products(alike.First());
            if (StokesConverter.TryCreate(products, wanted, path, job) is not { } converter)
            {
                leftOut.Add(alike.Key);
                continue;
            }

            foreach (int description in alike)
            {
                converters[description] = (products.Length, converter);
            }
        }

        if (converters.Count == 0)
        {
            throw StokesConverter.CannotForm(subtables.Products(used[0]), wanted, path);
        }

        leftOut.ForEach(products => job.Warn($"{path}: the rows that hold only {products} are left out, as they do not give {wanted}."));
        return converters;
    }

    private static void WarnUnlessUtc(Column time, string path, Job job)
    {
        // UT1 stays within a second of UTC.
        if (time.Keywords.Record("MEASINFO").Text("Ref") is { } scale and not ("UTC" or "UT1" or "UT"))
        {
            job.Warn($"{path}: its times are in {scale}. They are used as they stand, so light curves will be in {scale} too, not UTC.");
        }
    }
}
