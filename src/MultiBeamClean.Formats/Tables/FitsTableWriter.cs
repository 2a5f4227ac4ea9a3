using System.Text;
using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Formats.Tables;

internal static class FitsTableWriter
{
    public static void Write(Stream stream, SourceTable table)
    {
        FitsHeader header = new FitsHeader()
            .Set("OBJECT", table.Field)
            .Set("TELESCOP", table.Telescope)
            .Set("STOKES", table.Stokes)
            .Set("RADESYS", table.Frame)
            .Set("EQUINOX", table.Frame switch { SkyFrames.Fk4 => 1950.0, SkyFrames.Fk5 => 2000.0, _ => null })
            .Set("TIMESYS", "UTC");
        new FitsWriter(stream).WriteTable(table.Name, [.. table.Columns.Select(Encode)], header);
    }

    private static FitsColumn Encode(TableColumn column) => column.Kind switch
    {
        CellKind.Number => FitsColumn.Of(column.Name, [.. column.Cells.Cast<double>()], column.Unit),
        CellKind.Integer => new(
            column.Name, column.Unit, 'K', 1, sizeof(long), FitsWriter.BigEndian<long>([.. column.Cells.Cast<long>()])),
        CellKind.Flag =>
            new(column.Name, null, 'L', 1, 1, [.. column.Cells.Cast<bool>().Select(flag => (byte)(flag ? 'T' : 'F'))]),
        _ => Text(column),
    };

    /// <summary>Padded with nulls, because astropy keeps trailing spaces, and the text then equals nothing.</summary>
    private static FitsColumn Text(TableColumn column)
    {
        string[] cells = [.. column.Cells.Cast<string>().Select(FitsCard.Escape)];
        int width = cells.Select(cell => cell.Length).Append(1).Max();
        byte[] bytes = Encoding.ASCII.GetBytes(string.Concat(cells.Select(cell => cell.PadRight(width, '\0'))));
        return new(column.Name, null, 'A', width, width, bytes);
    }
}
