using System.Management.Automation;
using MultiBeamClean.Sky;
using static System.FormattableString;

namespace MultiBeamClean.Cmdlets;

/// <summary>Binds a direction from text, from a pair of texts, or from any object with RaDegrees and DecDegrees.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class DirectionAttribute : ArgumentTransformationAttribute
{
    public override object? Transform(EngineIntrinsics engineIntrinsics, object? inputData)
    {
        try
        {
            return LooseObjects.Unwrap(inputData) switch
            {
                null => null,
                SkyDirection direction => direction,
                _ when (LooseObjects.Number(inputData, "RaDegrees"), LooseObjects.Number(inputData, "DecDegrees")) is (double ra, >= -90 and <= 90 and double dec) => new SkyDirection(ra, dec),
                _ => DirectionText.Parse(string.Join(' ', LooseObjects.Flatten(inputData).Select(part => Invariant($"{part}")))),
            };
        }
        catch (FormatException exception)
        {
            throw new ArgumentTransformationMetadataException(exception.Message, exception);
        }
    }
}
