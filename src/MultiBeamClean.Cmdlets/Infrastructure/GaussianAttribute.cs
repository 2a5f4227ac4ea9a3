using System.Globalization;
using System.Management.Automation;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Cmdlets;

/// <summary>Binds one width, or the major axis, minor axis and position angle, or another image's beam.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class GaussianAttribute : ArgumentTransformationAttribute
{
    private const string Forms =
        "Give one width, such as 2arcsec, or major axis, minor axis and position angle, such as 3arcsec,2arcsec,40deg.";

    /// <summary>The Gaussian that a bound value describes.</summary>
    public static RestoringBeam? ShapeOf(Angle[]? angles) => angles switch
    {
        [var width] => new(width, width, default),
        [var major, var minor, var angle] => new(major, minor, angle),
        _ => null,
    };

    public override object? Transform(EngineIntrinsics engineIntrinsics, object? inputData)
    {
        if (LooseObjects.Unwrap(inputData) is not { } value)
        {
            return null;
        }

        Angle[] angles = value is RestoringBeam beam
            ? [beam.Major, beam.Minor, beam.PositionAngle]
            : [.. LooseObjects.Flatten(value).Select(LooseObjects.Unwrap).SelectMany(AnglesOf)];
        return ShapeOf(angles) switch
        {
            null => throw Refusal($"{angles.Length} angles do not describe a Gaussian."),
            var (major, minor, _) when minor.Radians > major.Radians =>
                throw Refusal($"The minor axis, {minor}, is wider than the major axis, {major}."),
            _ => angles,
        };
    }

    // Text may hold all three: as one argument of the launcher, or as a beam is printed.
    private static Angle[] AnglesOf(object? item)
    {
        string text = Convert.ToString(item, CultureInfo.InvariantCulture) ?? "";
        try
        {
            return item is Angle angle
                ? [angle]
                : Array.ConvertAll(text.Split([",", " x ", " at "], StringSplitOptions.TrimEntries), Angle.Parse);
        }
        catch (FormatException exception)
        {
            throw Refusal(exception.Message);
        }
    }

    private static ArgumentTransformationMetadataException Refusal(string cause) => new($"{cause} {Forms}");
}
