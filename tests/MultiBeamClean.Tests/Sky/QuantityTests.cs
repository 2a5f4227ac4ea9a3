namespace MultiBeamClean.Tests.Sky;

public class QuantityTests
{
    [Theory]
    [InlineData("10mas", 0.01)]
    [InlineData("-0.07 ARCSEC", -0.07)]
    [InlineData("1e-2deg", 36)]
    [InlineData("20\u00b5as", 2e-5)]
    [InlineData("0", 0)]
    public void An_angle_is_read_with_its_unit(string text, double arcsec) => Assert.Equal(arcsec, Angle.Parse(text).Arcsec, 1e-12);

    [Theory]
    [InlineData("10")]
    [InlineData("10mJy")]
    [InlineData("0,07arcsec")]
    [InlineData("mas")]
    public void A_bad_angle_is_refused_with_an_example(string text) =>
        Assert.Contains("10mas", Assert.Throws<FormatException>(() => Angle.Parse(text)).Message);

    [Fact]
    public void Quantities_print_as_they_are_typed() =>
        Assert.Equal("3mJy 6GHz 30sec 70mas", $"{FluxDensity.Parse("0.003Jy")} {Frequency.Parse("6000MHz")} {Duration.Parse("0.5min")} {Angle.Parse("0.07arcsec")}");
}
