using System.Runtime.CompilerServices;

namespace MultiBeamClean.Results;

/// <summary>Remembers what a restored image was made from, so that a flux can tell model from residual.</summary>
internal static class RestoredParts
{
    private static readonly ConditionalWeakTable<SkyImage, CleanRecord> Records = [];

    public static SkyImage Note(SkyImage restored, CleanRecord record)
    {
        Records.Add(restored, record);
        return restored;
    }

    public static CleanRecord? Of(SkyImage image) => Records.TryGetValue(image, out CleanRecord? found) ? found : null;
}
