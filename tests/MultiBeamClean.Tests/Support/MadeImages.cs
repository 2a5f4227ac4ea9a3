namespace MultiBeamClean.Tests.Support;

internal static class MadeImages
{
    /// <summary>Pixels of 0.1 arcsec, each a function of its offset east and north in arcsec. The beam is round and 0.5 arcsec wide unless given.</summary>
    public static SkyImage Of(int width, int height, Func<double, double, double> value, string unit = "Jy/beam", RestoringBeam? beam = null) => new(
        new ImageGeometry(width, height, Angle.FromArcsec(0.1), new SkyDirection(150, 30)),
        [.. Enumerable.Range(0, width * height).Select(at => (float)value(((width / 2) - (at % width)) * 0.1, ((at / width) - (height / 2)) * 0.1))],
        new ImageMetadata { Unit = unit, Beam = beam ?? new RestoringBeam(Angle.FromArcsec(0.5), Angle.FromArcsec(0.5), default) });
}
