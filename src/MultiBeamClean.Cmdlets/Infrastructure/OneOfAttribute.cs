using System.Management.Automation;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

/// <summary>Unwraps an argument that may be of several types, and names them if it is none.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class OneOfAttribute(params Type[] types) : ArgumentTransformationAttribute
{
    public override object Transform(EngineIntrinsics engineIntrinsics, object? inputData)
    {
        object? value = inputData is PSObject wrapped ? wrapped.BaseObject : inputData;
        string hint = value switch
        {
            string or FileSystemInfo => " To read a file, pipe it through Import-Visibility first.",
            VisibilitySet or BeamSet when types.Contains(typeof(CleanResult)) => " Pipe it through Invoke-MultiBeamClean first.",
            VisibilitySet when types.Contains(typeof(BeamSet)) => " Pipe it through New-DirtyBeamSet first.",
            _ => "",
        };
        return Array.Exists(types, type => type.IsInstanceOfType(value))
            ? value!
            : throw new ArgumentTransformationMetadataException($"This takes a {string.Join(" or a ", types.Select(type => type.Name))}, not {(value is null ? "nothing" : $"a {value.GetType().Name}")}.{hint}");
    }
}
