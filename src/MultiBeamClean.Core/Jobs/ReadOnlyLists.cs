using System.Collections.ObjectModel;

namespace MultiBeamClean.Jobs;

internal static class ReadOnlyLists
{
    /// <summary>For public lists. PowerShell cannot index the hidden type that a collection expression makes, and fails silently.</summary>
    public static ReadOnlyCollection<T> ToReadOnly<T>(this IEnumerable<T> items) => items as ReadOnlyCollection<T> ?? Array.AsReadOnly([.. items]);
}
