using MultiBeamClean.Formats.MeasurementSet.Tables;
using MultiBeamClean.Formats.Polarisation;
using MultiBeamClean.Jobs;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats.MeasurementSet;

/// <summary>What the subtables say of the rows. Only the entries that rows use are read, since the rest are often left unfilled.</summary>
internal sealed class Subtables : IDisposable
{
    private const int MostProducts = 16;
    private const int MostAntennas = 1 << 20;

    private readonly OpenFiles files = new();
    private readonly Table main;
    private readonly Table fields;
    private readonly Table descriptions;
    private readonly Table windows;
    private readonly Table polarisations;

    public Subtables(Table main)
    {
        this.main = main;
        (descriptions, windows, polarisations, fields) = (Required("DATA_DESCRIPTION"), Required("SPECTRAL_WINDOW"), Required("POLARIZATION"), Required("FIELD"));
    }

    public Table Fields => fields;

    public string FieldName(int field) => fields.Column("NAME").Text(files, Entry(fields, field)).Trim();

    /// <summary>How many rows of this field and description make a block.</summary>
    public int RowsPerBlock(int field, int description)
    {
        Entry(fields, field);
        int channelCount = windows.Column("CHAN_FREQ").ShapeAt(files, WindowOf(description)).Shape.Count;
        return Math.Max(1, VisibilityBlock.TargetSampleCount / Math.Max(1, channelCount));
    }

    public ChannelLayout Layout(int description)
    {
        int window = WindowOf(description);
        double[] frequenciesHz = windows.Column("CHAN_FREQ").Cell<double>(files, window);
        if (frequenciesHz.Length == 0 || !frequenciesHz.All(frequencyHz => double.IsFinite(frequencyHz) && frequencyHz > 0))
        {
            throw Invalid(FormattableString.Invariant($"the frequencies of spectral window {window} are missing or not positive"));
        }

        double[]? widthsHz = windows.OptionalColumn("CHAN_WIDTH")?.Cell<double>(files, window);
        if (widthsHz?.Length != frequenciesHz.Length || !widthsHz.All(double.IsFinite))
        {
            widthsHz = [.. Enumerable.Repeat((frequenciesHz[^1] - frequenciesHz[0]) / Math.Max(1, frequenciesHz.Length - 1), frequenciesHz.Length)];
        }

        return new ChannelLayout(frequenciesHz, [.. widthsHz.Select(Math.Abs)], [.. Enumerable.Repeat(window, frequenciesHz.Length)]);
    }

    public string WindowName(int description) => windows.OptionalColumn("NAME")?.Text(files, WindowOf(description))
        ?? "";

    public string? SpectralFrame(int description)
    {
        Keywords measure = windows.Column("CHAN_FREQ").Keywords.Record("MEASINFO");
        return measure.Text("VarRefCol") is null && measure.Text("Ref") is { } fixedFrame
            ? SpectralFrames.FromName(fixedFrame)
            : windows.OptionalColumn("MEAS_FREQ_REF") is { } codes
                ? SpectralFrames.FromCode(codes.Scalar<int>(files, WindowOf(description)))
            : "TOPOCENT";
    }

    public Correlation[] Products(int description)
    {
        int polarisation = Entry(polarisations, descriptions.Column("POLARIZATION_ID").Scalar<int>(files, Entry(descriptions, description)));
        int[] codes = polarisations.Column("CORR_TYPE").Cell<int>(files, polarisation);
        return codes.Length is > 0 and <= MostProducts
            ? [.. codes.Select(CorrelationCodes.FromMeasurementSet)]
            : throw Invalid(FormattableString.Invariant($"row {polarisation} of POLARIZATION lists {codes.Length} correlation products"));
    }

    public List<Antenna> Antennas(string telescope)
    {
        Table table = Required("ANTENNA");
        if (table.RowCount > MostAntennas)
        {
            throw TableErrors.Corrupt(table.Folder, $"it claims {table.RowCount} antennas");
        }

        (Column names, Column positions) = (table.Column("NAME"), table.Column("POSITION"));
        (Column? diameters, Column? mounts) = (table.OptionalColumn("DISH_DIAMETER"), table.OptionalColumn("MOUNT"));
        return [.. Enumerable.Range(0, (int)table.RowCount).Select(number =>
        {
            string name = names.Text(files, number).Trim();
            double[] metres = positions.Cell<double>(files, number) is { Length: 3 } position && position.All(double.IsFinite) ? position : new double[3];
            return new Antenna(number, name.Length > 0 ? name : FormattableString.Invariant($"{number}"), metres[0],
                metres[1], metres[2])
            {
                DiameterMetres = diameters?.Scalar<double>(files, number) is > 0 and < 1e6 and double size ? size : 0,
                Mount = Enum.TryParse(main.Keywords.Text(MeasurementSetWriter.AllMounts), out Mount all)
                    ? all
                    : mounts?.Text(files, number).Trim().ToUpperInvariant() switch
                {
                    "ALT-AZ" or "ALTAZ" => Mount.AltAzimuth,
                    "EQUATORIAL" => AskapBeam.IsAskap(telescope) ? Mount.SkyTracking : Mount.Equatorial,
                    _ => Mount.Unknown,
                },
            };
        })];
    }

    public string Telescope(long mainRow)
    {
        if (main.Subtable("OBSERVATION") is not { RowCount: > 0 } table || table.OptionalColumn("TELESCOPE_NAME") is not { } names)
        {
            return "";
        }

        int observation = main.OptionalColumn("OBSERVATION_ID")?.Scalar<int>(files, mainRow) ?? 0;
        return names.Text(files, observation >= 0 && observation < table.RowCount ? observation : 0).Trim();
    }

    public void Dispose() => files.Dispose();

    public int WindowOf(int description) =>
        Entry(windows, descriptions.Column("SPECTRAL_WINDOW_ID").Scalar<int>(files, Entry(descriptions, description)));

    private int Entry(Table table, int row) => row >= 0 && row < table.RowCount
        ? row
        : throw Invalid(FormattableString.Invariant($"its data refer to row {row} of {Path.GetFileName(table.Folder)}, which has {table.RowCount} rows"));

    private Table Required(string name) => main.Subtable(name) ?? throw new MultiBeamCleanException(
        "NotAMeasurementSet",
        $"{main.Folder}: this casacore table has no {name} subtable, so it is not a Measurement Set. It may be an image, a calibration table or a subtable; give the folder of the visibilities.");

    private MultiBeamCleanException Invalid(string cause) => new("InvalidMeasurementSet", $"{main.Folder}: {cause}. Check the step that wrote it.");
}
