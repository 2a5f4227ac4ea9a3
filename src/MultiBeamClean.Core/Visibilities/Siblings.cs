namespace MultiBeamClean.Visibilities;

/// <summary>The token shared by the sets of one import, which hold the same rows in several polarisations.</summary>
internal sealed class Siblings(IReadOnlyList<Stokes> stokes)
{
    // What one file gave for one block, kept on this thread until each sibling has taken its part.
    [ThreadStatic]
    private static Dictionary<(Siblings, int), VisibilityBlock[]>? handed;

    /// <summary>In the order they were asked for.</summary>
    public IReadOnlyList<Stokes> Stokes => stokes;

    /// <summary>The same block of each source. A file that they share is read once, through whatever views.</summary>
    public static VisibilityBlock[] ReadTogether(IReadOnlyList<IVisibilitySource> sources, int index)
    {
        // A view may itself read several products together.
        Dictionary<(Siblings, int), VisibilityBlock[]>? outer = handed;
        handed = sources.Count > 1 ? [] : null;
        try
        {
            return [.. sources.Select(source => source.ReadBlock(index))];
        }
        finally
        {
            handed = outer;
        }
    }

    /// <summary>For a file's reader: its block in every polarisation, or null if only one is being asked for.</summary>
    public VisibilityBlock[]? ReadOnce(int index, Func<VisibilityBlock[]> readAll) =>
        handed is null ? null : handed.GetValueOrDefault((this, index)) ?? (handed[(this, index)] = readAll());
}
