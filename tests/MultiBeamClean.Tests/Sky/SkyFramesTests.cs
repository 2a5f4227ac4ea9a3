using MultiBeamClean.Deconvolution;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Tests.Sky;

public class SkyFramesTests
{
    private const double TenthOfMas = 1e-4 / 3600;

    private static readonly SkyDirection InIcrs = new(187.7, -32.4), InFk5 = new(187.7000100525, -32.4000017643);

    // The numbers are astropy's.
    [Theory]
    [InlineData("FK5", 187.7000100525, -32.4000017643)]
    [InlineData("FK4", 187.0368101815, -32.1238513603)]
    [InlineData("GALACTIC", 297.8882598439, 30.2695553243)]
    public void Frames_are_converted_both_ways(string frame, double longitude, double latitude)
    {
        SkyDirection there = SkyFrames.Convert(InIcrs, "ICRS", frame), back = SkyFrames.Convert(there, frame, "ICRS");
        Assert.Equal(longitude, there.RaDegrees, TenthOfMas);
        Assert.Equal(latitude, there.DecDegrees, TenthOfMas);
        Assert.Equal(InIcrs.RaDegrees, back.RaDegrees, TenthOfMas);
        Assert.Equal(InIcrs.DecDegrees, back.DecDegrees, TenthOfMas);
    }

    [Fact]
    public void A_region_saved_in_ICRS_lands_where_a_viewer_shows_it_on_an_FK5_image()
    {
        var geometry = new ImageGeometry(64, 64, Angle.FromArcsec(0.001), InFk5);
        var point = new SkyRegion(RegionShape.Point, [new(InIcrs.RaDegrees, InIcrs.DecDegrees, "ICRS")], []);
        Assert.Equal((32 * 64) + 32, Array.IndexOf(CleanMask.Union([new RegionMask([point], "FK5")], geometry)!, true));
    }
}
