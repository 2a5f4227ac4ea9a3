namespace MultiBeamClean.Plots;

/// <summary>The line that lets a picture stand alone: its source, position, date and Stokes parameter.</summary>
internal static class Caption
{
    /// <summary>What the things in a picture have in common. Null if that is nothing.</summary>
    public static string? Of(IEnumerable<(ImageMetadata Metadata, SkyDirection Direction, string? Name)> shown)
    {
        string?[][] facts = [.. shown.Select(one => (string?[])
        [
            one.Name ?? one.Metadata.ObjectName,
            $"{one.Direction} ({FrameName(one.Metadata.Frame)})",
            one.Metadata.StartMjd is { } mjd ? Invariant($"{Mjd.ToUtc(mjd):yyyy-MM-dd}") : null,
            $"Stokes {one.Metadata.Stokes}",
        ])];
        string[] shared = [.. (facts.FirstOrDefault() ?? [])
            .Where((fact, at) => Array.TrueForAll(facts, other => other[at] == fact))
            .Where(fact => !string.IsNullOrWhiteSpace(fact))
            .OfType<string>()];
        return shared.Length == 0 ? null : string.Join("  ·  ", shared);
    }

    public static string FrameName(string frame) =>
        frame switch { SkyFrames.Fk5 => "J2000", SkyFrames.Fk4 => "B1950", _ => frame };
}
