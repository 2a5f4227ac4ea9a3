using System.Collections;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Formats.Regions;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Cmdlets;

/// <summary>
/// Reads -Mask: images, paths of images and region files, and boxes of four numbers or angles, mixed.
/// </summary>
internal static class MaskArgument
{
    private const string Remedy = "-Mask takes a FITS image, a DS9 or CRTF region file, or boxes. " +
        "A box is two corners: four angles east1,north1,east2,north2, " +
        "as in '-1arcsec','-1arcsec','1arcsec','1arcsec', or four whole pixel numbers x1,y1,x2,y2 counted from 0.";

    /// <param name="frame">That of the image, for regions that were drawn in another.</param>
    public static List<CleanMask> Read(
        object? argument, Func<string, IReadOnlyList<string>> resolve, string? frame = null)
    {
        List<CleanMask> regions = [];
        List<object> corners = [];
        foreach (object item in LooseObjects.Flatten(argument).Select(LooseObjects.Unwrap).OfType<object>())
        {
            if (item is SkyImage image)
            {
                regions.Add(new ImageMask("-Mask", image.Width, image.Height, image.Pixels, image.Geometry));
            }
            else if (item is string text && text.Split([',', ' ', ';'], StringSplitOptions.RemoveEmptyEntries) is { Length: 1 or 4 } parts && Array.TrueForAll(parts, IsCoordinate))
            {
                corners.AddRange(parts);
            }
            else if (item is string or FileSystemInfo)
            {
                regions.AddRange(resolve((item as FileSystemInfo)?.FullName ?? (string)item)
                    .Select(path => RegionFile.IsOne(path)
                        ? (CleanMask)new RegionMask(RegionFile.Read(path), frame)
                        : FromFile(path)));
            }
            else
            {
                corners.Add(item is IDictionary ? throw new MultiBeamCleanException("InvalidArgument", Remedy) : item);
            }
        }

        regions.AddRange(corners.Chunk(4).Select(box => BoxArgument.Read(box, Remedy)));
        return regions;
    }

    private static bool IsCoordinate(string text) =>
        LooseObjects.ToNumber(text.TrimEnd([.. text.Where(char.IsLetter)])) is not null
        && !(Path.GetExtension(text) is [_, var first, ..] && char.IsLetter(first));

    private static ImageMask FromFile(string path)
    {
        (int width, int height, float[] pixels, ImageGeometry? grid) = FitsImageFile.ReadPixels(path);
        return new ImageMask(path, width, height, pixels, grid);
    }
}
