using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats;

/// <summary>What to take from a file of visibilities.</summary>
/// <param name="Field">A name or a number. Null is allowed when the file has data for one field only.</param>
/// <param name="DataColumn">Null takes CORRECTED_DATA if a Measurement Set has it, else DATA.</param>
internal sealed record ImportOptions(string? Field = null, string? DataColumn = null, Stokes Stokes = Stokes.I);
