using MultiBeamClean.Instrument;

namespace MultiBeamClean.Tests.Instrument;

public sealed class TurningBeamTests
{
    // The angles are astropy's: the FK5 position angle of a point one arcminute higher in AltAz.
    [Theory]
    [InlineData(-1601185.4, -5041977.5, 3554875.9, 287.96, 4.98, 55000.25, -46.0669)]
    [InlineData(-1601185.4, -5041977.5, 3554875.9, 49.95, 71.5, 47000.6, 179.4466)]
    [InlineData(5109360.1, 2006852.6, -3238948.1, 300, -45, 59000.2, 81.4634)]
    [InlineData(5109360.1, 2006852.6, -3238948.1, 83.6, -82, 59500.95, -62.1692)]
    public void ParallacticAnglesAreThoseOfAstropy(
        double x, double y, double z, double raDegrees, double decDegrees, double mjd, double degrees)
    {
        double angle = ParallacticAngles.At((x, y, z), new(raDegrees, decDegrees), SkyFrames.Fk5, mjd);
        Assert.Equal(degrees, angle / Angle.RadiansPerDegree, 0.02);
    }

    [Fact]
    public void TheLongAxisPointsAtTheZenith()
    {
        double half = Angle.FromArcsec(1800).Radians, angle = 0.6;
        var beam = new TurningBeam(new GaussianPattern(60, 1.2), [angle], [1e9, 2e9]);
        float[] along = [1, 1], across = [1, 1];
        beam.Apply(1.2 * half * Math.Sin(angle), 1.2 * half * Math.Cos(angle), 0, 0, along);
        beam.Apply(half * Math.Cos(angle), -half * Math.Sin(angle), 0, 0, across);
        Assert.All([along, across], powers => Assert.Equal([0.5f, 0.0625f], powers, (a, b) => Math.Abs(a - b) < 1e-6));
    }

    [Fact]
    public void OffsetsAreAboutThePointingCentre()
    {
        SkyDirection phaseCentre = new(20, 70), pointingCentre = new(24, 71);
        (double l, double m, _) = phaseCentre.CosinesOf(pointingCentre.Offset(0.01, -0.02));
        (double east, double north) = new Pointing(phaseCentre, pointingCentre).OffsetOf(l, m);
        Assert.Equal(0.01, east, 1e-12);
        Assert.Equal(-0.02, north, 1e-12);
    }
}
