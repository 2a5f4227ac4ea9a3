using System.Globalization;
using System.Management.Automation;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Cmdlets;

/// <summary>Binds text with a unit, and explains a refusal better than PowerShell's own conversion does.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class QuantityAttribute(Type quantity) : ArgumentTransformationAttribute
{
    public override object? Transform(EngineIntrinsics engineIntrinsics, object? inputData)
    {
        object? value = inputData is PSObject wrapped ? wrapped.BaseObject : inputData;
        if (value is null || quantity.IsInstanceOfType(value))
        {
            return value;
        }

        if (quantity.IsArray)
        {
            var one = new QuantityAttribute(quantity.GetElementType()!);
            return LooseObjects.Flatten(value).Select(item => one.Transform(engineIntrinsics, item)).ToArray();
        }

        // An unquoted 0,07arcsec arrives as a list of two.
        string text = value is object[] parts ? string.Join(',', parts) : Convert.ToString(value, CultureInfo.InvariantCulture) ?? "";
        try
        {
            return quantity.Name switch
            {
                nameof(Angle) => Angle.Parse(text),
                nameof(Frequency) => Frequency.Parse(text),
                nameof(Duration) => value is TimeSpan span ? Duration.FromSeconds(span.TotalSeconds) : Duration.Parse(text),

                // Every flux that the module prints is a number of Jy, so such a number may come back in.
                _ => FluxDensity.Parse(text.Length > 0 && char.IsDigit(text[^1]) ? text + "Jy" : text),
            };
        }
        catch (FormatException exception)
        {
            throw new ArgumentTransformationMetadataException(exception.Message, exception);
        }
    }
}
