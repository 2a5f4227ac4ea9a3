using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats;

/// <summary>What to take from a file of visibilities.</summary>
/// <param name="Field">A name or a number. Null is allowed when the file has data for one field only.</param>
/// <param name="DataColumn">Null takes CORRECTED_DATA if a Measurement Set has it, else DATA.</param>
internal sealed record ImportOptions(string? Field = null, string? DataColumn = null, Stokes Stokes = Stokes.I)
{
    /// <summary>Polarisations to read in the same pass as <see cref="Stokes"/>.</summary>
    public IReadOnlyList<Stokes> FurtherStokes { get; init; } = [];

    public Stokes[] AllStokes => [.. FurtherStokes.Prepend(Stokes).Distinct()];

    /// <summary>
    /// Patterns of the scan intents to keep. Null keeps those that observe the field for its own sake.
    /// </summary>
    public IReadOnlyList<string>? Intents { get; init; }

    /// <summary>
    /// Whether Stokes I is the sum of the parallel hands, and not their mean. Null lets the file tell.
    /// </summary>
    public bool? HandsAreSummed { get; init; }
}
