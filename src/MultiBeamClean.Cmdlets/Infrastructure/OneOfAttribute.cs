using System.Management.Automation;

namespace MultiBeamClean.Cmdlets;

/// <summary>Unwraps an argument that may be of several types, and names them if it is none.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class OneOfAttribute(params Type[] types) : ArgumentTransformationAttribute
{
    public IReadOnlyList<Type> Types => types;

    public override object Transform(EngineIntrinsics engineIntrinsics, object? inputData)
    {
        object? value = inputData is PSObject wrapped ? wrapped.BaseObject : inputData;
        string hint = value is string or FileSystemInfo ? " To read a file, pipe it through Import-Visibility first." : "";
        return Array.Exists(types, type => type.IsInstanceOfType(value))
            ? value!
            : throw new ArgumentTransformationMetadataException($"This takes a {string.Join(" or a ", types.Select(type => type.Name))}, not {(value is null ? "nothing" : $"a {value.GetType().Name}")}.{hint}");
    }
}
