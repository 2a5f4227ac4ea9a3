using MultiBeamClean.Formats.Text;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;
using static System.FormattableString;

namespace MultiBeamClean.Formats.Regions;

/// <summary>Reads the region files of DS9, and those of CASA and CARTA (CRTF).</summary>
internal static class RegionFile
{
    private const int BytesToJudgeBy = 64;

    /// <summary>By its first line, or failing that by its name. DS9 can also save regions as FITS.</summary>
    public static bool IsOne(string path)
    {
        string start = StartOf(path);
        return start.Contains("#CRTF", StringComparison.OrdinalIgnoreCase)
            || start.Contains("# Region file format", StringComparison.OrdinalIgnoreCase)
            || (Path.GetExtension(path).ToUpperInvariant() is ".REG" or ".CRTF" or ".DS9"
                && !start.StartsWith("SIMPLE", StringComparison.Ordinal));
    }

    /// <summary>In the order in which they apply. Lines, labels and other things without area are left out.</summary>
    public static List<SkyRegion> Read(string path)
    {
        string text = TextFile.Read(path);
        bool isCrtf = text.TrimStart().StartsWith("#CRTF", StringComparison.OrdinalIgnoreCase)
            || (Path.GetExtension(path).Equals(".crtf", StringComparison.OrdinalIgnoreCase)
                && !text.StartsWith("# Region file format", StringComparison.OrdinalIgnoreCase));
        Func<string, IEnumerable<SkyRegion>> read = isCrtf ? new CrtfReader().Read : new Ds9Reader().Read;
        List<SkyRegion> regions = [];
        foreach ((int index, string line) in text.Split('\n', StringSplitOptions.TrimEntries).Index())
        {
            try
            {
                regions.AddRange(line.Length == 0 || line[0] == '#' ? [] : read(line));
            }
            catch (FormatException exception)
            {
                throw new MultiBeamCleanException(
                    "InvalidRegion", Invariant($"{path}: line {index + 1}: {exception.Message}"), exception);
            }
        }

        // In DS9 an excluded region cuts all the others, wherever it stands.
        return regions.Count > 0
            ? isCrtf ? regions : [.. regions.OrderBy(region => region.IsExcluded)]
            : throw new MultiBeamCleanException(
                "InvalidRegion", $"{path}: the file has no regions. Draw a circle, box or polygon, and save it again.");
    }

    /// <summary>Empty if the file cannot be read, which the reader that is then chosen will explain.</summary>
    public static string StartOf(string path)
    {
        try
        {
            using var reader = new StreamReader(path);
            var start = new char[BytesToJudgeBy];
            return new string(start, 0, reader.ReadBlock(start));
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            return "";
        }
    }
}
