using MultiBeamClean.Formats.MeasurementSet.Tables;

namespace MultiBeamClean.Formats.MeasurementSet;

/// <summary>The columns of the main table that say what each row is. No others are opened, so their storage does not matter.</summary>
internal sealed class MainColumns(Table table)
{
    public Column Uvw { get; } = table.Column("UVW");

    public Column Time { get; } = table.Column("TIME");

    public Column Antenna1 { get; } = table.Column("ANTENNA1");

    public Column Antenna2 { get; } = table.Column("ANTENNA2");

    public Column Field { get; } = table.Column("FIELD_ID");

    public Column Description { get; } = table.Column("DATA_DESC_ID");

    public Column? Scan { get; } = table.OptionalColumn("SCAN_NUMBER");

    public Column? State { get; } = table.OptionalColumn("STATE_ID");

    public Column? Interval { get; } = table.OptionalColumn("INTERVAL");

    public Column? FlagRow { get; } = table.OptionalColumn("FLAG_ROW");
}
