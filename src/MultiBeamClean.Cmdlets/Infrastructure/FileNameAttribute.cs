using System.Management.Automation;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Cmdlets;

/// <summary>
/// Refuses one of the module's objects for a path. PowerShell would look for a file named as it prints.
/// </summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class FileNameAttribute : ArgumentTransformationAttribute
{
    public override object Transform(EngineIntrinsics engineIntrinsics, object inputData) =>
        LooseObjects.Unwrap(inputData)?.GetType() is { } type && type.Assembly == typeof(Angle).Assembly
            ? throw new ArgumentTransformationMetadataException(
                $"This takes the name of a file, as text or from Get-ChildItem, not a {type.Name}. " +
                "That is in memory already, and needs no import.")
            : inputData;
}
