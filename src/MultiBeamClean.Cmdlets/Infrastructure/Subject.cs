using System.Runtime.CompilerServices;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

/// <summary>
/// What an object is about: the files that it came from, the observation, and for a curve its position. A row is too
/// small to carry these, so they are kept beside it for tables, captions and the <see cref="InputGuard"/>.
/// </summary>
internal sealed record Subject(IReadOnlyList<string> Origins, ImageMetadata Metadata, SkyDirection Centre)
{
    private static readonly ConditionalWeakTable<object, Subject> Known = [];

    public SkyDirection? Direction { get; init; }

    public string? Name { get; init; }

    /// <summary>Null for an object that did not come from visibilities or an image.</summary>
    public static Subject? Of(object? item) => LooseObjects.Unwrap(item) switch
    {
        null => null,
        VisibilitySet set => new(set.Origins, set.Describe(), set.PhaseCentre),
        CleanResult result => Of(result.DirtyImage, result.Visibilities),
        BeamSet beams => Of(beams.DirtyImage, beams.Dirty.Data?.Set),
        SkyImage image => Of(image, null),
        var other => Known.TryGetValue(other, out Subject? subject) ? subject : null,
    };

    /// <summary>The images of a result share its geometry, and are known by that.</summary>
    public static void Note(object? output, Subject? subject)
    {
        object? key = output switch
        {
            CleanResult result => result.Geometry,
            BeamSet beams => beams.DirtyImage.Geometry,
            SkyImage image => image.Geometry,
            _ => output,
        };
        if (key is not null && (subject ?? Of(output)) is { } known)
        {
            Known.TryAdd(key, known);
        }
    }

    public (Angle East, Angle North) OffsetOf(SkyPosition position) => position.OffsetFrom(Centre, Metadata.Frame);

    private static Subject Of(SkyImage image, VisibilitySet? set) => new(
        set?.Origins ?? (Known.TryGetValue(image.Geometry, out Subject? earlier) ? earlier.Origins : []),
        image.Metadata,
        image.Geometry.Centre);
}
