using System.Management.Automation;

namespace MultiBeamClean.Cmdlets;

/// <summary>Refuses a number for a choice. PowerShell would take it as the choice's rank, so that -Time 2 meant Fourier.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class ByNameAttribute(Type choices, string remedy) : ArgumentTransformationAttribute
{
    public Type Choices => choices;

    public string Remedy => remedy;

    public override object Transform(EngineIntrinsics engineIntrinsics, object inputData) =>
        LooseObjects.Flatten(inputData).Select(LooseObjects.Unwrap).Any(item => item is not Enum && LooseObjects.ToNumber(item) is not null)
            ? throw new ArgumentTransformationMetadataException($"This takes one of {string.Join(", ", Enum.GetNames(choices))}, not a number. {remedy}")
            : inputData;
}
