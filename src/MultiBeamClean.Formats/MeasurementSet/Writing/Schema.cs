using MultiBeamClean.Formats.MeasurementSet.Tables;
using static MultiBeamClean.Formats.MeasurementSet.Tables.CellType;

namespace MultiBeamClean.Formats.MeasurementSet.Writing;

/// <summary>The columns that version 2 of the Measurement Set requires.</summary>
internal static class Schema
{
    private const CellType Text = CellType.String, Real = CellType.Double;

    public static string[] Subtables { get; } =
    [
        "ANTENNA", "DATA_DESCRIPTION", "FEED", "FIELD", "FLAG_CMD", "HISTORY", "OBSERVATION", "POINTING",
        "POLARIZATION",
        "PROCESSOR", "SPECTRAL_WINDOW", "STATE",
    ];

    private static NewColumn FlagRow => new("FLAG_ROW", Bool);

    /// <param name="frame">casacore's name for the frame of directions.</param>
    public static NewColumn[] Main(string frame) =>
    [
        new NewColumn("UVW", Real, 1, 3).In("m", "m", "m").Measuring("uvw", ("Ref", frame)),
        new NewColumn("DATA", Complex, 2).In("Jy"), new("FLAG", Bool, 2), new("WEIGHT_SPECTRUM", Float, 2),
        new("WEIGHT", Float, 1), new("SIGMA", Float, 1),
        new("FLAG_CATEGORY", Bool, 3) { Keywords = [("CATEGORY", Array.Empty<string>())] },
        Epoch("TIME"), Epoch("TIME_CENTROID"), Seconds("INTERVAL"), Seconds("EXPOSURE"), FlagRow,
        .. Each(Int, "ANTENNA1", "ANTENNA2", "ARRAY_ID", "DATA_DESC_ID", "FEED1", "FEED2", "FIELD_ID"),
        .. Each(Int, "OBSERVATION_ID", "PROCESSOR_ID", "SCAN_NUMBER", "STATE_ID"),
    ];

    public static NewColumn[] Of(string subtable, string frame) => subtable switch
    {
        "ANTENNA" =>
        [
            Position("POSITION"), Position("OFFSET"), new NewColumn("DISH_DIAMETER", Real).In("m"), FlagRow,
            .. Each(Text, "NAME", "STATION", "TYPE", "MOUNT"),
        ],
        "DATA_DESCRIPTION" => [FlagRow, .. Each(Int, "POLARIZATION_ID", "SPECTRAL_WINDOW_ID")],
        "FEED" =>
        [
            Position("POSITION"), Direction("BEAM_OFFSET", "J2000"), new("POLARIZATION_TYPE", Text, 1),
            new("POL_RESPONSE", Complex, 2), new NewColumn("RECEPTOR_ANGLE", Real, 1).In("rad"), Epoch("TIME"),
            Seconds("INTERVAL"),
            .. Each(Int, "ANTENNA_ID", "BEAM_ID", "FEED_ID", "NUM_RECEPTORS", "SPECTRAL_WINDOW_ID"),
        ],
        "FIELD" =>
        [
            Direction("DELAY_DIR", frame), Direction("PHASE_DIR", frame), Direction("REFERENCE_DIR", frame),
            Epoch("TIME"), FlagRow,
            .. Each(Text, "NAME", "CODE"), .. Each(Int, "NUM_POLY", "SOURCE_ID"),
        ],
        "FLAG_CMD" =>
        [
            new("APPLIED", Bool), Epoch("TIME"), Seconds("INTERVAL"),
            .. Each(Text, "COMMAND", "REASON", "TYPE"), .. Each(Int, "LEVEL", "SEVERITY"),
        ],
        "HISTORY" =>
        [
            new("APP_PARAMS", Text, 1), new("CLI_COMMAND", Text, 1), Epoch("TIME"),
            .. Each(Text, "APPLICATION", "MESSAGE", "ORIGIN", "PRIORITY"), .. Each(Int, "OBJECT_ID", "OBSERVATION_ID"),
        ],
        "OBSERVATION" =>
        [
            Epoch("TIME_RANGE") with { AxisCount = 1, Length = 2 }, new("LOG", Text, 1), new("SCHEDULE", Text, 1),
            Epoch("RELEASE_DATE"), FlagRow, .. Each(Text, "OBSERVER", "PROJECT", "SCHEDULE_TYPE", "TELESCOPE_NAME"),
        ],
        "POINTING" =>
        [
            Direction("DIRECTION", frame), Direction("TARGET", frame) with { AxisCount = -1 }, Epoch("TIME"),
            Epoch("TIME_ORIGIN"),
            Seconds("INTERVAL"), new("NAME", Text), new("TRACKING", Bool), .. Each(Int, "ANTENNA_ID", "NUM_POLY"),
        ],
        "POLARIZATION" => [new("CORR_TYPE", Int, 1), new("CORR_PRODUCT", Int, 2), new("NUM_CORR", Int), FlagRow],
        "PROCESSOR" => [FlagRow, .. Each(Int, "MODE_ID", "TYPE_ID"), .. Each(Text, "TYPE", "SUB_TYPE")],
        "SPECTRAL_WINDOW" =>
        [
            Frequency("CHAN_FREQ", 1), Frequency("REF_FREQUENCY", 0), Hertz("CHAN_WIDTH", 1), Hertz("EFFECTIVE_BW", 1),
            Hertz("RESOLUTION", 1), Hertz("TOTAL_BANDWIDTH", 0), FlagRow, .. Each(Text, "NAME", "FREQ_GROUP_NAME"),
            .. Each(Int, "MEAS_FREQ_REF", "FREQ_GROUP", "IF_CONV_CHAIN", "NET_SIDEBAND", "NUM_CHAN"),
        ],
        _ =>
        [
            new NewColumn("CAL", Real).In("K"), new NewColumn("LOAD", Real).In("K"), new("OBS_MODE", Text),
            new("SUB_SCAN", Int),
            FlagRow, .. Each(Bool, "REF", "SIG"),
        ],
    };

    private static IEnumerable<NewColumn> Each(CellType type, params string[] names) =>
        names.Select(name => new NewColumn(name, type));

    private static NewColumn Seconds(string name) => new NewColumn(name, Real).In("s");

    private static NewColumn Epoch(string name) => Seconds(name).Measuring("epoch", ("Ref", "UTC"));

    private static NewColumn Hertz(string name, int axisCount) => new NewColumn(name, Real, axisCount).In("Hz");

    private static NewColumn Position(string name) =>
        new NewColumn(name, Real, 1, 3).In("m", "m", "m").Measuring("position", ("Ref", "ITRF"));

    private static NewColumn Direction(string name, string frame) =>
        new NewColumn(name, Real, 2).In("rad", "rad").Measuring("direction", ("Ref", frame));

    private static NewColumn Frequency(string name, int axisCount) => Hertz(name, axisCount).Measuring(
        "frequency",
        ("VarRefCol", "MEAS_FREQ_REF"),
        ("TabRefTypes", (string[])[.. SpectralFrames.CasaNames, "Undefined"]),
        ("TabRefCodes",
            (int[])[.. Enumerable.Range(0, SpectralFrames.CasaNames.Length), SpectralFrames.UndefinedCode]));
}
