using System.Globalization;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Cmdlets;

/// <summary>Reads two corners, as four whole pixel numbers or four angles.</summary>
internal static class BoxArgument
{
    public static BoxMask Read(object[] corners, string remedy)
    {
        if (Array.ConvertAll(corners, LooseObjects.ToNumber) is [double x1, double y1, double x2, double y2])
        {
            return Array.TrueForAll([x1, y1, x2, y2], pixel => pixel >= 0 && double.IsInteger(pixel)) ? new PixelBox(x1, y1, x2, y2) : throw new MultiBeamCleanException("InvalidArgument", remedy);
        }

        try
        {
            return Array.ConvertAll(corners, value => LooseObjects.Unwrap(value) as Angle? ?? Angle.Parse(Convert.ToString(LooseObjects.Unwrap(value), CultureInfo.InvariantCulture) ?? "")) is [var east1, var north1, var east2, var north2]
                ? new SkyBox(east1, north1, east2, north2)
                : throw new MultiBeamCleanException("InvalidArgument", remedy);
        }
        catch (FormatException exception)
        {
            throw new MultiBeamCleanException("InvalidArgument", $"{exception.Message} {remedy}", exception);
        }
    }
}
