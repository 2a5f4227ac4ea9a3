using System.Management.Automation;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

/// <summary>
/// Binds I,Q as a list, 'I,Q' and IQUV alike. PowerShell would add the names in one text up to a third.
/// </summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class StokesListAttribute : ArgumentTransformationAttribute
{
    public override object? Transform(EngineIntrinsics engineIntrinsics, object? inputData) => inputData is null
        ? null
        : (LanguagePrimitives.GetEnumerable(inputData)?.Cast<object?>() ?? [inputData]).SelectMany(Parse).ToArray();

    private static IEnumerable<Stokes> Parse(object? item) => $"{item}".ToUpperInvariant()
        .Split([',', ' '], StringSplitOptions.RemoveEmptyEntries).DefaultIfEmpty("")
        .SelectMany(word => word.Length > 1 && word.All("IQUV".Contains) ? word.Select(letter => $"{letter}") : [word])
        .Select(word => Enum.TryParse(word, out Stokes stokes) && Enum.IsDefined(stokes)
            ? stokes
            : throw new ArgumentTransformationMetadataException(
                $"'{word}' is not a polarisation. Give one or more of {string.Join(", ", Enum.GetNames<Stokes>())}."));
}
