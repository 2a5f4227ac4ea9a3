using MultiBeamClean.Jobs;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

internal static class InputGuard
{
    /// <summary>Refuses an output at or within a path that the set is read from, even under -Force.</summary>
    public static void Check(string path, VisibilitySet? set)
    {
        StringComparison comparison = OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;
        if (set is not null && set.Origins.Any(origin => path.Equals(origin, comparison) || path.StartsWith(origin + Path.DirectorySeparatorChar, comparison)))
        {
            throw new MultiBeamCleanException("OutputIsInput", $"{path}: these visibilities are read from here, and inputs are never written to. Choose another name.");
        }
    }
}
