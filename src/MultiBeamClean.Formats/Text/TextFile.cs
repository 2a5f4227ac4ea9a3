using System.Text;
using System.Text.RegularExpressions;
using MultiBeamClean.Jobs;

namespace MultiBeamClean.Formats.Text;

/// <summary>The one place where users' text files are decoded.</summary>
internal static partial class TextFile
{
    private const long MostBytes = 256L << 20;

    private static readonly Encoding Western = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    /// <summary>The text, with no byte-order mark and with \n ending each line.</summary>
    /// <param name="job">
    /// Is warned if the code page is a guess. Without it, a guess that looks wrong is refused.
    /// </param>
    public static string Read(string path, Job? job = null)
    {
        try
        {
            if (new FileInfo(path).Length > MostBytes)
            {
                throw new MultiBeamCleanException(
                    "NotText", $"{path}: the file is over {MostBytes >> 20} MB, too large to be a table or a scenario. "
                        + "Check the path.");
            }

            byte[] bytes = File.ReadAllBytes(path);
            using var reader = new StreamReader(new MemoryStream(bytes), Unmarked(bytes), detectEncodingFromByteOrderMarks: true);
            string text = reader.ReadToEnd().TrimStart('\uFEFF').TrimEnd('\0', '\x1A');
            if (text.Contains('\0', StringComparison.Ordinal))
            {
                throw new MultiBeamCleanException(
                    "NotText", $"{path}: this is not a text file. Save it as plain text in UTF-8.");
            }

            text = text.ReplaceLineEndings("\n").Replace('\u00A0', ' ').Replace('\u2212', '-');
            if (reader.CurrentEncoding == Western
                || (reader.CurrentEncoding is UTF8Encoding && !System.Text.Unicode.Utf8.IsValid(bytes)))
            {
                Doubt(text, path, job);
            }

            return text;
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw new MultiBeamCleanException(Path.Exists(path) ? "CannotRead" : "FileNotFound", $"{path}: the file cannot be read. Check that it exists and that you may open it.", exception);
        }
    }

    private static Encoding Unmarked(byte[] bytes) => bytes switch
    {
        [not 0, 0, 0, 0, not 0, 0, 0, 0, ..] => Encoding.UTF32,
        [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
        [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
        _ => System.Text.Unicode.Utf8.IsValid(bytes) ? Encoding.UTF8 : Western,
    };

    /// <summary>
    /// Numbers and keys are ASCII, so a wrong guess at a legacy code page can garble only names and units.
    /// </summary>
    private static void Doubt(string text, string path, Job? job)
    {
        Match unlikely = NotWestern().Match(text), shown = unlikely.Success ? unlikely : NotAscii().Match(text);
        string message = FormattableString.Invariant(
            $"{path}: the file is not UTF-8, and does not name its code page. ")
            + FormattableString.Invariant(
                $"As Windows-1252, line {text.AsSpan(0, shown.Index).Count('\n') + 1} has '{shown.Value}'. ");
        if (job is null && unlikely.Success)
        {
            throw new MultiBeamCleanException("UnknownEncoding", message + "Save it as UTF-8.");
        }

        if (shown.Success)
        {
            job?.Warn(message + "If that is wrong, save it as UTF-8.");
        }
    }

    [GeneratedRegex(@"[^\0-\x7F]{1,20}")]
    private static partial Regex NotAscii();

    // Western text has its accented letters among plain ones, and few signs. Other scripts come out as neither.
    [GeneratedRegex(@"[^\0-\x7F]{3,20}|[^\0-\x7FÀ-ÿ°µ±²³«»–—‘’“”…]|\p{Ll}[À-ÖØ-Þ]|[–—‘“…][a-z](?<=[a-z]..)")]
    private static partial Regex NotWestern();
}
