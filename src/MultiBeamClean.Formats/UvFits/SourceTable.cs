using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Sky;
using static System.FormattableString;

namespace MultiBeamClean.Formats.UvFits;

/// <summary>A source of the file, with the shift of each IF from the frequency in the FQ table (or none).</summary>
internal sealed record UvSource(int Number, string Name, SkyDirection Centre, string Frame, double[] OffsetsHz)
{
    /// <summary>Where the file says that the dishes pointed. Writers that do not know leave zeros.</summary>
    public SkyDirection Observed { get; init; }

    public SkyDirection Pointing =>
        Observed is not (0, 0) and { DecDegrees: >= -90 and <= 90 } && Centre.CosinesOf(Observed).N > 0
            ? Observed with { RaDegrees = Observed.RaDegrees < 0 ? Observed.RaDegrees + 360 : Observed.RaDegrees }
            : Centre;
}

/// <summary>Finds the wanted source in the SU table, or in the header of a single-source file.</summary>
internal static class SourceTable
{
    public static UvSource Choose(FitsFile file, GroupLayout layout, bool rowsNameSources, int[] numbersWithData, string? wanted)
    {
        FitsHeader header = file.Primary.Header;
        List<UvSource> listed = file.Find("AIPS SU") is { } hdu ? Read(hdu.ReadTable(), header) : [];
        UvSource Find(int number) =>
            (rowsNameSources ? listed.Find(source => source.Number == number) : null)
            ?? (numbersWithData.Length > 1 || (rowsNameSources && listed.Count > 1) ? throw header.Corrupt(Invariant($"rows belong to source {number}, which no SU table lists")) : (UvSource?)null)
            ?? (FromHeader(header, layout, number), listed) switch
            {
                (null or { Centre: (0, 0) }, [var only]) => only with { Number = number },
                (var described, _) => described ?? throw header.Corrupt("the header gives no phase centre"),
            };
        List<UvSource> sources = [.. numbersWithData.Select(Find)];
        int chosen = FieldChooser.Choose(sources.ConvertAll(source => (source.Number, source.Name)), wanted, file.Path);
        return sources.Find(source => source.Number == chosen) is { Centre: { RaDegrees: >= -360 and <= 720, DecDegrees: >= -90 and <= 90 } centre } found
            ? found with { Centre = centre with { RaDegrees = centre.RaDegrees is >= 0 and < 360 ? centre.RaDegrees : (centre.RaDegrees + 360) % 360 } }
            : throw header.Corrupt("the phase centre is not a direction on the sky");
    }

    private static UvSource? FromHeader(FitsHeader header, GroupLayout layout, int number)
    {
        (double? ra, double? dec) = (layout.Find("RA")?.Value, layout.Find("DEC")?.Value);
        if ((ra ?? 0, dec ?? 0) is (0, 0))
        {
            (ra, dec) = (header.Number("OBSRA") ?? ra, header.Number("OBSDEC") ?? dec);
        }

        return ra is null || dec is null ? null
            : new UvSource(number, header.Text("OBJECT")?.Trim() ?? "", new SkyDirection(ra.Value, dec.Value),
                FitsConventions.Frame(header, FitsConventions.Equinox(header)), [])
            {
                Observed = new SkyDirection(header.Number("OBSRA") ?? 0, header.Number("OBSDEC") ?? 0),
            };
    }

    private static List<UvSource> Read(FitsTable table, FitsHeader header)
    {
        string[] names = table.Strings("SOURCE");
        double[] ra = table.Doubles("RAEPO", 1), dec = table.Doubles("DECEPO", 1);
        double[]? equinoxes = table.Has("EPOCH") ? table.Doubles("EPOCH", 1) : null;
        double[][]? offsetsHz = table.Has("FREQOFF") ? [.. table.Doubles("FREQOFF").Chunk(table.Repeat("FREQOFF"))] : null;
        double[] Optional(string name) => table.Has(name) ? table.Doubles(name, 1) : new double[names.Length];
        double[] pointedRa = Optional("RAOBS"), pointedDec = Optional("DECOBS");
        return [.. table.Integers(table.Has("ID_NO.") ? "ID_NO." : "ID. NO.", 1).Select((number, row) => new UvSource(
            number, names[row].Trim(), new SkyDirection(ra[row], dec[row]), FitsConventions.Frame(
                header, equinoxes?[row] ?? FitsConventions.Equinox(header)), offsetsHz?[row] ?? [])
        {
            Observed = new SkyDirection(pointedRa[row], pointedDec[row]),
        })];
    }
}
