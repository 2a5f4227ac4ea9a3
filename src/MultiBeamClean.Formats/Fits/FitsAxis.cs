using static System.FormattableString;

namespace MultiBeamClean.Formats.Fits;

/// <summary>One linear axis of a header, numbered from 1.</summary>
internal sealed record FitsAxis(int Number, long Length, string Type, double Value, double Pixel, double Step, string Unit)
{
    /// <summary>The type without its projection: RA for RA---SIN.</summary>
    public string Name => Type.Split('-')[0].Trim();

    /// <summary>Axes that the header describes beyond NAXIS have length 1.</summary>
    /// <param name="defaultPixel">CRPIX where it is missing: 0 by the standard, but 1 to the writers of UVFITS.</param>
    public static List<FitsAxis> AllOf(FitsHdu hdu, double defaultPixel)
    {
        List<FitsAxis> axes = [];
        FitsHeader header = hdu.Header;
        for (int n = 1; n <= hdu.Axes.Length || header[Invariant($"CTYPE{n}")] is not null; n++)
        {
            axes.Add(new FitsAxis(
                n,
                n <= hdu.Axes.Length ? hdu.Axes[n - 1] : 1,
                header.Text(Invariant($"CTYPE{n}"))?.Trim().ToUpperInvariant() ?? "",
                header.Number(Invariant($"CRVAL{n}")) ?? 0,
                header.Number(Invariant($"CRPIX{n}")) ?? defaultPixel,
                header.Number(Invariant($"CD{n}_{n}")) ?? header.Number(Invariant($"CDELT{n}")) ?? 1,
                header.Text(Invariant($"CUNIT{n}"))?.Trim().ToUpperInvariant() ?? ""));
        }

        return axes;
    }

    public static void Write(FitsHeader header, int number, string type, double value, double pixel, double step, string? unit = null) => header
        .Set(Invariant($"CTYPE{number}"), type).Set(Invariant($"CRVAL{number}"), value).Set(Invariant($"CRPIX{number}"), pixel)
        .Set(Invariant($"CDELT{number}"), step).Set(Invariant($"CUNIT{number}"), unit);

    public double HzPerUnit => Unit switch { "KHZ" => 1e3, "MHZ" => 1e6, "GHZ" => 1e9, _ => 1 };

    /// <summary>The coordinate of an element, counted from 0.</summary>
    public double At(int index) => Value + ((index + 1 - Pixel) * Step);
}
