using ScottPlot;
using SkiaSharp;

namespace MultiBeamClean.Plots;

/// <summary>The font Inter, built in, so that plots look the same everywhere and need no installed font.</summary>
internal sealed class PlotFont(SKTypeface typeface) : IFontResolver
{
    private const string Name = "Inter";

    /// <summary>What an SVG viewer may use instead.</summary>
    public const string SvgFamilies = "Inter, Helvetica, Arial, sans-serif";

    private static readonly SKTypeface Regular = Load();

    public static void Install()
    {
        Fonts.FontResolvers.Insert(0, new PlotFont(Regular));
        Fonts.Default = Name;
    }

    /// <summary>An installed font if Inter lacks some of the characters.</summary>
    public static string NameFor(string text) =>
        text.EnumerateRunes().Where(rune => Regular.GetGlyph(rune.Value) == 0).Select(rune => SKFontManager.Default.MatchCharacter(rune.Value)?.FamilyName).FirstOrDefault() ?? Name;

    public static SKFont FontFor(string text, float size) => new(Fonts.GetTypeface(NameFor(text), false, false), size) { Subpixel = true };

    public SKTypeface? CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing spacing) => fontName == Name ? typeface : null;

    public SKTypeface? CreateTypeface(string fontName, bool bold, bool italic) => fontName == Name ? typeface : null;

    /// <summary>The resource holds several weights end to end. Each starts with a TrueType header, and knows its own length.</summary>
    private static SKTypeface Load()
    {
        using Stream resource = typeof(PlotFont).Assembly.GetManifestResourceStream("Fonts")!;
        var bytes = new byte[resource.Length];
        resource.ReadExactly(bytes);

        // The version, then after the count of tables the search range that goes with 16 to 31 of them.
        for (int at = 0; at < bytes.Length - 10; at++)
        {
            if (bytes.AsSpan(at, 10) is [0, 1, 0, 0, 0, >= 16 and < 32, 1, 0, 0, 4])
            {
                using SKData data = SKData.CreateCopy(bytes.AsSpan(at));
                SKTypeface? found = SKTypeface.FromData(data);
                if (found?.FontWeight == (int)SKFontStyleWeight.Normal)
                {
                    return found;
                }

                found?.Dispose();
            }
        }

        throw new InvalidOperationException("The built-in font cannot be read.");
    }
}
