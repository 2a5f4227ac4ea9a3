using System.Text;
using MultiBeamClean.Jobs;

namespace MultiBeamClean.Formats.Text;

/// <summary>The one place where users' text files are decoded.</summary>
internal static class TextFile
{
    private const long MostBytes = 256L << 20;

    /// <summary>The text, with no byte-order mark and with \n ending each line.</summary>
    public static string Read(string path)
    {
        try
        {
            if (new FileInfo(path).Length > MostBytes)
            {
                throw new MultiBeamCleanException("NotText", $"{path}: the file is too large to be a table or a scenario. Check the path.");
            }

            byte[] bytes = File.ReadAllBytes(path);
            using var reader = new StreamReader(new MemoryStream(bytes), Unmarked(bytes), detectEncodingFromByteOrderMarks: true);
            string text = reader.ReadToEnd().TrimStart('\uFEFF').TrimEnd('\0', '\x1A');
            return text.Contains('\0', StringComparison.Ordinal)
                ? throw new MultiBeamCleanException("NotText", $"{path}: this is not a text file. Save it as plain text in UTF-8.")
                : text.ReplaceLineEndings("\n").Replace('\u00A0', ' ').Replace('\u2212', '-');
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw new MultiBeamCleanException(Path.Exists(path) ? "CannotRead" : "FileNotFound", $"{path}: the file cannot be read. Check that it exists and that you may open it.", exception);
        }
    }

    // Numbers and keys are ASCII, so a wrong guess at a legacy code page can only garble a name.
    private static Encoding Unmarked(byte[] bytes) => bytes switch
    {
        [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
        [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
        _ => System.Text.Unicode.Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1,
    };
}
