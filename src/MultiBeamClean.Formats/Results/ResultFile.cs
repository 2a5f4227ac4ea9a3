using MultiBeamClean.Bases;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Jobs;
using MultiBeamClean.Model;
using MultiBeamClean.Results;
using MultiBeamClean.Sky;
using static System.FormattableString;

namespace MultiBeamClean.Formats.Results;

/// <summary>A result as one FITS file, laid out as docs/saved-results.md says. Every version that was ever written must stay readable.</summary>
internal static class ResultFile
{
    public const int Version = 2;

    private const string Content = "CleanResult";

    public static void Write(Stream stream, SavedResult saved, Job job)
    {
        CleanRecord record = saved.Result.Record;
        var writer = new FitsWriter(stream);
        void WritePlane(string name, float[]? pixels, int version = 1)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            if (pixels is not null)
            {
                writer.WriteImage(new FitsHeader().Set("EXTNAME", name).Set("EXTVER", version), pixels, record.Geometry.Width, record.Geometry.Height);
            }
        }

        FitsImageFile.Write(writer, saved.Result.RestoredImage, new FitsHeader()
            .Set("MBCFILE", Content, "a saved result of MultiBeamClean").Set("MBCVERS", Version, "version of the format").Set("MBCCHECK", saved.IsCheckpoint, "whether it is a checkpoint"));
        WriteImage(writer, "DIRTY", record.Dirty);
        WriteImage(writer, "PSF", record.Psf);
        foreach ((int term, float[] residual) in record.Residuals.Terms.Index())
        {
            WritePlane("RESIDUAL", residual, term + 1);
        }

        bool hasOwnMean = !ReferenceEquals(record.Residuals.Mean, record.Residuals.Terms[0]);
        WritePlane("MEAN_RESIDUAL", hasOwnMean ? record.Residuals.Mean : null);
        WritePlane("VARIABILITY", record.VariabilityJy2);
        WritePlane("MASK", record.Settings.Mask is { } mask ? Array.ConvertAll(mask, allowed => allowed ? 1f : 0f) : null);
        TermTable.Write(writer, record);
        ComponentTables.Write(writer, record);
        InstrumentTables.Write(writer, record);
        BeamTables.Write(writer, record.State.Instrument);
        LogTables.Write(writer, record);

        // This comes last and is required, so a file that was cut between two HDUs is noticed too.
        RecordTable.Write(writer, saved);
    }

    public static SavedResult Read(string path, Job job)
    {
        using var file = FitsFile.Open(path, job);
        FitsHeader header = file.Primary.Header;
        if (header.Text("MBCFILE") != Content)
        {
            string remedy = file.Primary.IsRandomGroups ? "It holds visibilities: read it with Import-Visibility."
                : "Give a file from Save-CleanResult or -Checkpoint. Images, those of Export-CleanResult included, are read with Import-FitsImage.";
            throw new MultiBeamCleanException("NotACleanResult", $"{path}: this FITS file is not a saved result. {remedy}");
        }

        long version = header.Integer("MBCVERS") is >= 1 and long given ? given : throw header.Corrupt("MBCVERS is missing");
        if (version > Version)
        {
            throw new MultiBeamCleanException("NewerFormat", Invariant($"{path}: this result is in format version {version}, and this MultiBeamClean reads versions up to {Version}. Install a newer release."));
        }

        var row = new RecordRow((file.Find(RecordTable.Name)
            ?? throw new MultiBeamCleanException("TruncatedFile", $"{path}: the file is truncated: its last table is missing. Copy or download it again.")).ReadTable());
        CleanRecord record = ReadRecord(file, row, version);
        return new SavedResult(new CleanResult(record), record.Fingerprint, row.TextOrNull("PROVENANCE")) { IsCheckpoint = header.Flag("MBCCHECK") == true, GivenCurves = row.Numbers("GIVEN_CURVES") };
    }

    private static CleanRecord ReadRecord(FitsFile file, RecordRow row, long version)
    {
        SkyImage dirty = ReadImage(file.Require("DIRTY")), psf = ReadImage(file.Require("PSF"));
        float[] ReadPlane(FitsHdu hdu) => hdu.Axes.SequenceEqual([dirty.Width, dirty.Height]) ? hdu.ReadPixels<float>() : throw hdu.Header.Corrupt($"{hdu.Name} is not the size of the dirty image");
        float[]? Plane(string name) => file.Find(name) is { } hdu ? ReadPlane(hdu) : null;

        BoundBasis? basis = RecordTable.ReadBasis(file, row);
        TermSpace terms = TermTable.Read(file, basis);
        float[][] residuals = [.. file.FindAll("RESIDUAL").Select(ReadPlane)];
        row.Require(residuals.Length == terms.Count, "the residual images do not match the terms");
        row.Require(psf.Beam is not null, "PSF has no restoring beam");
        (SkyModel model, Component[] rejected) = ComponentTables.Read(file, dirty.Geometry, terms, basis);
        (int timeCount, int scaleCount) = (basis?.TimesMjd.Length ?? 0, 1 + row.Numbers("SCALES").Length);
        var state = new CleanState(model)
        {
            Instrument = BeamTables.Read(file, dirty.Geometry.Centre, timeCount),
            Iterations = row.Integer("ITERATIONS"),
            History = LogTables.ReadHistory(file),
            Setbacks = row.Integer("SETBACKS"),
            DeepMask = row.Flag("HAS_DEEP_MASK") ? row.Indices(
                "DEEP_MASK", (int)Math.Min(int.MaxValue, (long)scaleCount * dirty.Geometry.PixelCount)) : null,
            UncalibratedJy = version > 1 ? row.Number("UNCALIBRATED_NOISE") : double.NaN,
        };
        CleanSettings settings = RecordTable.ReadSettings(row) with { Mask = Plane("MASK") is { } mask ? Array.ConvertAll(mask, value => value != 0) : null };
        row.Require(basis is not null || !settings.IsUnattended, "the basis is missing");
        return new CleanRecord(
            dirty, psf, terms, basis, basis is null
                ? null
                : RecordTable.ReadImaging(row, dirty.Geometry), settings, InstrumentTables.Read(file, state, timeCount),
            new ResidualImages(residuals, Plane("MEAN_RESIDUAL") ?? residuals[0]), Plane("VARIABILITY"), row.Choice<StopReason>("STOP_REASON"), LogTables.ReadChoices(file))
        {
            Rejected = rejected,
            Errors = version > 1 ? InstrumentTables.ReadErrors(file, timeCount, basis?.ChannelsHz.Length ?? 0) : new(),
            IsScreened = version > 1 && row.Flag("SCREENED"),
            HasSiblings = row.Has("SIBLINGS") && row.Flag("SIBLINGS"),
            IsFormatOne = version == 1 || row.Flag("FROM_FORMAT_1"),
            Fingerprint = basis is null ? null : RecordTable.ReadFingerprint(row),
        };
    }

    // Degrees do not come back as the same radians, so those are kept too.
    private static void WriteImage(FitsWriter writer, string name, SkyImage image) => FitsImageFile.Write(writer, image, new FitsHeader()
        .Set("EXTNAME", name).Set("CELLRAD", image.Cell.Radians, "[rad]")
        .Set("BMAJRAD", image.Beam?.Major.Radians, "[rad]").Set("BMINRAD", image.Beam?.Minor.Radians, "[rad]").Set("BPARAD", image.Beam?.PositionAngle.Radians, "[rad]"));

    private static SkyImage ReadImage(FitsHdu hdu)
    {
        double Number(string keyword) => hdu.Header.Number(keyword) ?? throw hdu.Header.Corrupt($"{hdu.Name} has no {keyword}");
        Angle Size(string keyword) => Number(keyword) > 0 ? Angle.FromRadians(Number(keyword)) : throw hdu.Header.Corrupt($"{keyword} is not above zero");
        SkyImage image = FitsImageFile.Read(hdu);
        var geometry = new ImageGeometry(image.Width, image.Height, Size("CELLRAD"), new SkyDirection(Number("CRVAL1"), Number("CRVAL2"))) { CentreX = image.Geometry.CentreX, CentreY = image.Geometry.CentreY };
        return new SkyImage(geometry, image.Pixels, image.Metadata with { Beam = image.Beam is null ? null : new RestoringBeam(Size("BMAJRAD"), Size("BMINRAD"), Angle.FromRadians(Number("BPARAD"))) });
    }
}
