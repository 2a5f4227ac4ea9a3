using System.Buffers.Binary;
using System.Net;
using System.Text;

namespace MultiBeamClean.Plots;

/// <summary>A page that needs no other file. Every text given to it is escaped, so names from users' files stay text.</summary>
internal sealed class HtmlPage(string title)
{
    private readonly StringBuilder body = new();

    public void Text(string tag, string text, string? style = null) => Within(tag, style, () => body.Append(Escape(text)));

    /// <summary>The exception: it is added as it is, so it must hold nothing from a user's file.</summary>
    public void Markup(string html) => body.Append(html);

    public void Within(string tag, string? style, Action content)
    {
        body.Append(style is null ? $"<{tag}>" : $"<{tag} class=\"{style}\">");
        content();
        body.Append("</").Append(tag).Append(">\n");
    }

    /// <summary>Facts without a value are left out.</summary>
    public void Facts(string style, params (string Name, string? Value)[] facts) => Within("dl", style, () =>
    {
        foreach ((string name, string? value) in facts.Where(fact => !string.IsNullOrEmpty(fact.Value)))
        {
            Within("div", null, () =>
            {
                Text("dt", name);
                Text("dd", value!);
            });
        }
    });

    public void Table(string[] headings, IEnumerable<string[]> rows) => Within("div", "scroll", () => Within("table", null, () =>
    {
        void Row(string tag, string[] cells) => Within("tr", null, () => Array.ForEach(cells, cell => Text(tag, cell)));
        Within("thead", null, () => Row("th", headings));
        Within("tbody", null, () => rows.ToList().ForEach(row => Row("td", row)));
    }));

    /// <summary>A PNG with its caption. Without a picture the caption stands alone.</summary>
    public void Figure(byte[]? png, string name, string caption, string description) => Within("figure", null, () =>
    {
        if (png is not null)
        {
            int width = BinaryPrimitives.ReadInt32BigEndian(png.AsSpan(16)), height = BinaryPrimitives.ReadInt32BigEndian(png.AsSpan(20));
            body.Append(Invariant($"<img alt=\"{Escape(description)}\" width=\"{width}\" height=\"{height}\" src=\"data:image/png;base64,{Convert.ToBase64String(png)}\">\n"));
        }

        Within("figcaption", null, () =>
        {
            Text("b", name + ".");
            body.Append(Escape(caption));
        });
    });

    public override string ToString()
    {
        using var styles = new StreamReader(typeof(HtmlPage).Assembly.GetManifestResourceStream("report.css")!);
        string policy = $"default-src 'none'; img-src data:; style-src 'unsafe-inline'; {TimeSlider.Policy}";
        return $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="{policy}">
            <title>{Escape(title)}</title>
            <style>
            {styles.ReadToEnd()}</style>
            </head>
            <body>
            {body}</body>
            </html>

            """;
    }

    private static string Escape(string text) => WebUtility.HtmlEncode(text);
}
