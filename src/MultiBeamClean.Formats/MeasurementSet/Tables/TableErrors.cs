using MultiBeamClean.Jobs;

namespace MultiBeamClean.Formats.MeasurementSet.Tables;

/// <summary>The ways in which a table can fail to be read.</summary>
internal static class TableErrors
{
    private const string CopyAgain = "Copy or unpack the whole Measurement Set again.";

    // DP3 otherwise compresses these columns with managers of its own.
    private const string PlainOutput =
        "msout.antennacompression=false msout.uvwcompression=false msout.scalarflags=false";

    public static MultiBeamCleanException Corrupt(string path, FormattableString cause) =>
        new("CorruptFile", $"{path}: the table is damaged: {FormattableString.Invariant(cause)}. {CopyAgain}");

    public static MultiBeamCleanException Truncated(string path, double neededBytes, long actualBytes) =>
        new("TruncatedFile", FormattableString.Invariant($"{path}: the file is truncated: it has {actualBytes:N0} bytes and should have at least {neededBytes:N0}. {CopyAgain}"));

    public static MultiBeamCleanException Missing(string path) => new("TruncatedFile", $"{path}: this part of the table is missing. {CopyAgain}");

    public static MultiBeamCleanException Changed(string path) =>
        new("FileChanged", $"{path}: the table has changed since it was imported. Import it again, once no other program is writing to it.");

    public static MultiBeamCleanException CannotRead(string path, Exception cause) =>
        new("CannotRead", $"{path}: it cannot be read ({cause.Message.TrimEnd('.')}). Check its permissions and its disk.", cause);

    public static MultiBeamCleanException MultiMs(string path) => Unsupported(
        path, "it is a multi-MS (a concatenation of tables)", "Import its parts (SUBMSS/*) together, or join them in CASA: split(vis='in.mms', outputvis='out.ms', datacolumn='all', keepmms=False).");

    public static MultiBeamCleanException Container(string path, string kind) => Unsupported(
        path, $"it is stored as a {kind}", "Make a copy with separate files: taql \"select from in.ms giving out.ms as plain\".");

    public static MultiBeamCleanException StorageManager(string path, string column, string manager) => Unsupported(
        path,
        $"column {column} is stored by {manager}",
        manager.StartsWith("Dysco", StringComparison.Ordinal)
            ? $"Decompress it: DP3 msin=in.ms msin.datacolumn="
                + (column.Contains("DATA", StringComparison.Ordinal) ? column : "DATA")
                + $" msout=out.ms steps=[] {PlainOutput}"
            : $"Rewrite it with standard storage, using a casacore that has this manager: split(vis='in.ms', "
                + $"outputvis='out.ms', datacolumn='all') in CASA, or DP3 msin=in.ms msout=out.ms steps=[] "
                + $"{PlainOutput}");

    private static MultiBeamCleanException Unsupported(string path, string cause, string remedy) =>
        new("UnsupportedStorage", $"{path}: {cause}, which MultiBeamClean cannot read. {remedy}");
}
