using System.Management.Automation;
using System.Reflection;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

/// <summary>
/// Unwraps an argument of one of some types. Otherwise says what came, what is needed, and its maker.
/// </summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class OneOfAttribute(params Type[] types) : ArgumentTransformationAttribute
{
    public override object Transform(EngineIntrinsics engineIntrinsics, object? inputData)
    {
        object? value = inputData is PSObject wrapped ? wrapped.BaseObject : inputData;
        if (Array.Exists(types, type => type.IsInstanceOfType(value)))
        {
            return value!;
        }

        string hint = value switch
        {
            null => "Check the variable or the command that gives it.",
            string or FileSystemInfo when types.Contains(typeof(VisibilitySet)) || types.Contains(typeof(BeamSet)) =>
                "To read a file, pipe it through Import-Visibility first.",
            VisibilitySet or BeamSet when types.Contains(typeof(CleanResult)) =>
                "Pipe it through Invoke-MultiBeamClean first.",
            VisibilitySet when types.Contains(typeof(BeamSet)) => "Pipe it through New-DirtyBeamSet first.",
            CleanResult when types.Contains(typeof(SkyImage)) =>
                "Pipe it through Get-SkyImage first, or to Export-CleanResult for all its images.",
            _ => string.Join(' ', types.Select(type => $"A {type.Name} comes from {MakersOf(type)}.")),
        };
        throw new ArgumentTransformationMetadataException(
            $"This takes a {string.Join(" or a ", types.Select(type => type.Name))}, " +
            $"not {(value is null ? "nothing" : $"a {value.GetType().Name}")}. {hint}");
    }

    private static string MakersOf(Type made) => string.Join(" or ",
        from type in typeof(OneOfAttribute).Assembly.GetExportedTypes()
        let cmdlet = type.GetCustomAttribute<CmdletAttribute>()
        where cmdlet is not null && type.GetCustomAttributes<OutputTypeAttribute>()
            .SelectMany(output => output.Type).Any(output => made.IsAssignableFrom(output.Type))
        orderby cmdlet.VerbName, cmdlet.NounName descending
        select $"{cmdlet.VerbName}-{cmdlet.NounName}");
}
