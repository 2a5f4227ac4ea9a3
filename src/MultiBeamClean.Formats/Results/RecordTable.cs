using MultiBeamClean.Bases;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Instrument;
using MultiBeamClean.Noise;
using MultiBeamClean.Results;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats.Results;

/// <summary>The table of one row that holds a result's settings, state, basis and fingerprint, and the tables of the basis's light curves.</summary>
internal static class RecordTable
{
    public const string Name = "RECORD";

    private const int MostOrders = 512;

    public static void Write(FitsWriter writer, SavedResult saved)
    {
        CleanRecord record = saved.Result.Record;
        foreach ((int index, BasisCurve curve) in (record.Basis?.Basis.Curves ?? []).Index())
        {
            writer.WriteTable(
                "LIGHT_CURVE",
                [FitsColumn.Of("MJD", curve.TimesMjd, "d"), FitsColumn.Of("VALUE", curve.Values)],
                new FitsHeader().Set("EXTVER", index + 1).Set("CURVE", curve.Name).Set("MEASURED", curve.IsMeasured));
        }

        FitsColumn?[] columns =
        [
            Text("STOP_REASON", record.StopReason),
            Flag("SCREENED", record.IsScreened),
            Flag("SIBLINGS", record.HasSiblings),
            Flag("FROM_FORMAT_1", record.IsFormatOne),
            .. StateColumns(record.State),
            .. SettingColumns(record.Settings),
            .. record.Basis is null ? [] : BasisColumns(record.Basis, record.Imaging!),
            .. saved.Fingerprint is null ? [] : FingerprintColumns(saved.Fingerprint),
            Numbers("GIVEN_CURVES", saved.GivenCurves),
            saved.Provenance is null ? null : Text("PROVENANCE", saved.Provenance),
        ];
        writer.WriteTable(Name, [.. columns.OfType<FitsColumn>()]);
    }

    public static CleanSettings ReadSettings(RecordRow row) => new()
    {
        Gain = row.Number("GAIN"),
        OrderGains = row.Numbers("ORDER_GAINS"),
        MajorGain = row.Number("MAJOR_GAIN"),
        Iterations = row.Integer("ITERATION_LIMIT"),
        ThresholdJy = row.Number("THRESHOLD"),
        AutoThreshold = row.Number("AUTO_THRESHOLD"),
        AutoMask = row.Number("AUTO_MASK"),
        RefineCurves = row.Has("REFINE_CURVES") ? row.Flag("REFINE_CURVES") : null,
        IsUnattended = row.Flag("UNATTENDED"),
        ScalesPixels = row.Numbers("SCALES"),
        FitsSizes = row.Has("FITS_SIZES") && row.Flag("FITS_SIZES"),
        RestoringBeam = ReadGaussian(row, "RESTORING_BEAM"),
        Flagging = row.Has("FLAGGING") ? row.Choice<Flagging>("FLAGGING") : Flagging.None,
        Calibration = new CalibrationOptions(
            row.Has("SELF_CALIBRATION") ? row.Choice<SelfCalibration>("SELF_CALIBRATION") : SelfCalibration.None,
            row.Has("SOLUTION_INTERVAL") ? row.Number("SOLUTION_INTERVAL") : null,
            row.TextOrNull("REFERENCE_ANTENNA")),
    };

    public static BoundBasis? ReadBasis(FitsFile file, RecordRow row)
    {
        if (!row.Has("TIME_FAMILY"))
        {
            return null;
        }

        BasisCurve[] curves = [.. file.FindAll("LIGHT_CURVE").Select(hdu => ReadCurve(hdu.ReadTable()))];
        var basis = new BasisSet(
            row.Choice<TimeFamily>("TIME_FAMILY"), row.Integer("TIME_ORDER", MostOrders), row.Choice<FrequencyFamily>("FREQUENCY_FAMILY"), row.Integer("FREQUENCY_ORDER", MostOrders), curves);
        double[] knotsMjd = row.Ascending("KNOT_MJD");
        return new BoundBasis(basis, new TimeAxis(knotsMjd, row.Numbers("KNOT_POSITION", knotsMjd.Length)), row.Ascending("TIMES"), row.Ascending("CHANNELS"));
    }

    public static ImagingSettings ReadImaging(RecordRow row, ImageGeometry geometry) =>
        new(geometry.Width, geometry.Cell, row.Choice<Weighting>("WEIGHTING"), row.Number("ROBUST"), row.Choice<Formulation>("FORMULATION"), row.Number("ACCURACY"))
        {
            Taper = ReadGaussian(row, "TAPER"),
        };

    public static VisibilityFingerprint ReadFingerprint(RecordRow row) => new(
        (long)row.Number("VIS_SAMPLES"), row.Integer("VIS_TIMES"), row.Integer("VIS_CHANNELS"), row.Numbers("VIS_SPAN", 2), row.Numbers("VIS_BAND", 2),
        new SkyDirection(row.Number("VIS_RA"), row.Number("VIS_DEC")), row.Choice<Stokes>("VIS_STOKES"),
        row.Numbers("VIS_SUMS", VisibilityFingerprint.SumCount), row.Numbers("VIS_NORMS", VisibilityFingerprint.SumCount));

    private static FitsColumn?[] StateColumns(CleanState state) =>
    [
        Integer("ITERATIONS", state.Iterations),
        Integer("SETBACKS", state.Setbacks),
        Number("UNCALIBRATED_NOISE", state.UncalibratedJy, "Jy/beam"),
        Flag("HAS_DEEP_MASK", state.DeepMask is not null),
        state.DeepMask is [_, ..] pixels ? FitsColumn.Of("DEEP_MASK", pixels, perRow: pixels.Length) : null,
    ];

    private static FitsColumn?[] SettingColumns(CleanSettings settings) =>
    [
        Number("GAIN", settings.Gain),
        Numbers("ORDER_GAINS", settings.OrderGains),
        Number("MAJOR_GAIN", settings.MajorGain),
        Integer("ITERATION_LIMIT", settings.Iterations),
        Number("THRESHOLD", settings.ThresholdJy, "Jy"),
        Number("AUTO_THRESHOLD", settings.AutoThreshold),
        Number("AUTO_MASK", settings.AutoMask),
        settings.RefineCurves is { } refine ? Flag("REFINE_CURVES", refine) : null,
        Flag("UNATTENDED", settings.IsUnattended),
        Numbers("SCALES", settings.ScalesPixels, "pixel"),
        Flag("FITS_SIZES", settings.FitsSizes),
        Gaussian("RESTORING_BEAM", settings.RestoringBeam),
        Text("FLAGGING", settings.Flagging),
        Text("SELF_CALIBRATION", settings.Calibration.Mode),
        settings.Calibration.IntervalSeconds is { } seconds ? Number("SOLUTION_INTERVAL", seconds, "s") : null,
        settings.Calibration.ReferenceAntenna is { } name ? Text("REFERENCE_ANTENNA", name) : null,
    ];

    private static FitsColumn?[] BasisColumns(BoundBasis bound, ImagingSettings imaging) =>
    [
        Text("WEIGHTING", imaging.Weighting),
        Number("ROBUST", imaging.Robust),
        Gaussian("TAPER", imaging.Taper),
        Text("FORMULATION", imaging.Formulation),
        Number("ACCURACY", imaging.Accuracy),
        Text("TIME_FAMILY", bound.Basis.Time),
        Integer("TIME_ORDER", bound.Basis.TimeOrder),
        Text("FREQUENCY_FAMILY", bound.Basis.Frequency),
        Integer("FREQUENCY_ORDER", bound.Basis.FrequencyOrder),
        Numbers("KNOT_MJD", bound.Axis.KnotsMjd, "d"),
        Numbers("KNOT_POSITION", bound.Axis.KnotPositions),
        Numbers("TIMES", bound.TimesMjd, "d"),
        Numbers("CHANNELS", bound.ChannelsHz, "Hz"),
    ];

    private static FitsColumn? Gaussian(string name, RestoringBeam? shape) => shape is null
        ? null
        : Numbers(name, [shape.Major.Radians, shape.Minor.Radians, shape.PositionAngle.Radians], "rad");

    private static RestoringBeam? ReadGaussian(RecordRow row, string name)
    {
        if (Array.ConvertAll(row.NoneOr(name, 3), Angle.FromRadians) is not [var major, var minor, var angle])
        {
            return null;
        }

        bool isEllipse = minor.Radians > 0 && major.Radians >= minor.Radians;
        row.Require(isEllipse && double.IsFinite(major.Radians + angle.Radians), $"{name} is no ellipse");
        return new RestoringBeam(major, minor, angle);
    }

    private static BasisCurve ReadCurve(FitsTable table) => table.RowCount >= 2
        ? new BasisCurve(table.Header.Text("CURVE") ?? "", table.Doubles("MJD", 1), table.Doubles("VALUE", 1), table.Header.Flag("MEASURED") == true)
        : throw table.Header.Corrupt("a light curve has fewer than two points");

    private static FitsColumn?[] FingerprintColumns(VisibilityFingerprint fingerprint) =>
    [
        Number("VIS_SAMPLES", fingerprint.SampleCount),
        Integer("VIS_TIMES", fingerprint.TimeCount),
        Integer("VIS_CHANNELS", fingerprint.ChannelCount),
        Numbers("VIS_SPAN", fingerprint.SpanMjd, "d"),
        Numbers("VIS_BAND", fingerprint.BandHz, "Hz"),
        Number("VIS_RA", fingerprint.PhaseCentre.RaDegrees, "deg"),
        Number("VIS_DEC", fingerprint.PhaseCentre.DecDegrees, "deg"),
        Text("VIS_STOKES", fingerprint.Stokes),
        Numbers("VIS_SUMS", fingerprint.Sums),
        Numbers("VIS_NORMS", fingerprint.Norms),
    ];

    public static FitsColumn? Numbers(string name, double[] values, string? unit = null) =>
        values.Length == 0 ? null : FitsColumn.Of(name, values, unit, values.Length);

    public static FitsColumn Number(string name, double value, string? unit = null) =>
        FitsColumn.Of(name, new[] { value }, unit);

    private static FitsColumn Integer(string name, int value) => FitsColumn.Of(name, new[] { value });

    private static FitsColumn Flag(string name, bool value) => Integer(name, value ? 1 : 0);

    public static FitsColumn Text(string name, object value) => FitsColumn.Of(name, [$"{value}"]);
}
