using MultiBeamClean.Jobs;

namespace MultiBeamClean.Cmdlets;

/// <summary>Refuses an output at, within or around a path that is read, even under -Force and through links.</summary>
internal static class InputGuard
{
    // As many as Linux follows. Past them the path is a loop, which cannot be written either.
    private const int MostLinks = 40;

    private static readonly char[] Separators = [Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar];

    /// <param name="source">Visibilities, or anything that was made from them.</param>
    public static void Check(string path, object? source) => CheckPaths(path, Subject.Of(source)?.Origins ?? []);

    public static void CheckAll(string path, IEnumerable<object> sources) =>
        CheckPaths(path, sources.SelectMany(source => Subject.Of(source)?.Origins ?? []).Distinct());

    public static void CheckPaths(string path, IEnumerable<string> inputs)
    {
        string[] outputs = [path, RealPath(path)];

        // The origin of a simulation is a name, and no path.
        foreach (string input in inputs.Where(Path.IsPathRooted))
        {
            if (PlacesOf(input).Any(place => outputs.Any(output => Holds(place, output) || Holds(output, place))))
            {
                throw new MultiBeamCleanException(
                    "OutputIsInput",
                    $"{path}: writing here would change {input}, and inputs are never written to. " +
                    "Choose another name.");
            }
        }
    }

    /// <summary>An input, where it really is, and where the links inside a Measurement Set lead.</summary>
    private static HashSet<string> PlacesOf(string input)
    {
        HashSet<string> places = [RealPath(input)];
        var folders = new Stack<string>(places);
        var options = new EnumerationOptions { AttributesToSkip = 0 };
        while (folders.TryPop(out string? folder))
        {
            foreach (FileSystemInfo entry in
                Directory.Exists(folder) ? new DirectoryInfo(folder).EnumerateFileSystemInfos("*", options) : [])
            {
                bool isLink = entry.Attributes.HasFlag(FileAttributes.ReparsePoint);
                string place = isLink ? RealPath(entry.FullName) : entry.FullName;

                // A link back to a folder above is no part of the table, and would forbid all that is beside it.
                if (isLink ? !Holds(place, folder) && places.Add(place) : entry is DirectoryInfo)
                {
                    folders.Push(place);
                }
            }
        }

        places.Add(input);
        return places;
    }

    private static bool Holds(string outer, string inner) => (inner + Path.DirectorySeparatorChar).StartsWith(
        outer.TrimEnd(Separators) + Path.DirectorySeparatorChar,
        OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase);

    /// <summary>With each link replaced by its target, a name at a time. The end of the path need not exist.</summary>
    private static string RealPath(string path)
    {
        string real = "";
        var names = new Stack<string>();
        void Follow(string target)
        {
            string root = Path.GetPathRoot(target) ?? "";
            real = root.Length > 0 ? root : real;
            foreach (string name in Enumerable.Reverse(target[root.Length..].Split(Separators)))
            {
                names.Push(name);
            }
        }

        Follow(Path.GetFullPath(path));
        for (int links = 0; names.TryPop(out string? name);)
        {
            string next = name == ".."
                ? Path.GetDirectoryName(real) ?? real
                : name is "." or "" ? real : Path.Join(real, name);
            if (Path.Exists(next) && new FileInfo(next).LinkTarget is { } target && links++ < MostLinks)
            {
                Follow(target);
            }
            else
            {
                real = next;
            }
        }

        return real;
    }
}
