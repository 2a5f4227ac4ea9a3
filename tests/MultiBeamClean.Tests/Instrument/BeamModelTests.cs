using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Instrument;
using MultiBeamClean.Simulation;

namespace MultiBeamClean.Tests.Instrument;

public sealed class BeamModelTests : IDisposable
{
    private const double Arcmin = 60 * Angle.RadiansPerArcsec;

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    // Widths in arcmin at 1 GHz as the observatories quote them, apart from the fits: 42 for the VLA, 1.13 λ/D for
    // ALMA, 1.029 λ/D for an evenly lit dish, and Miriad's Gaussians for ATCA.
    [Theory]
    [InlineData("VLA", 1.5, 42, 0.02)]
    [InlineData("EVLA", 6, 42, 0.02)]
    [InlineData("VLA", 10, 42, 0.03)]
    [InlineData("VLA", 43, 42, 0.02)]
    [InlineData("MeerKAT", 1.5, 84.9, 0.001)]
    [InlineData("ALMA", 230, 1.13 * 1030.6 / 12, 0.025)]
    [InlineData("ACA", 230, 1.13 * 1030.6 / 7, 0.025)]
    [InlineData("ATCA", 1.5, 47.9, 0.02)]
    [InlineData("ATCA", 2.35, 49.7, 0.02)]
    [InlineData("ATCA", 5.5, 48.3, 0.02)]
    [InlineData("ATCA", 8.6, 50.6, 0.02)]
    [InlineData("uGMRT", 0.4, 75 * 0.4, 0.02)]
    [InlineData("GMRT", 0.7, 38 * 0.75, 0.02)]
    [InlineData("uGMRT", 1.25, 26.2 * 1.28, 0.06)]
    [InlineData("ASKAP", 0.9, 1030.6 / 12, 0.001)]
    [InlineData("VLBA", 15, 1.029 * 1030.6 / 25, 0.001)]
    public void EachBeamHasItsPublishedWidth(string name, double gigahertz, double arcminAt1GHz, double share)
    {
        BeamModel model = BeamModels.Of(Telescopes.Named(name)!)!;
        double hz = gigahertz * 1e9, width = model.Pattern.WidthAt(hz);
        Assert.True(model.Covers(hz));
        Assert.Equal(1, width * gigahertz / Arcmin / arcminAt1GHz, share);
        Assert.All(Enumerable.Range(11, 200),
            step => Assert.InRange(model.Pattern.Power(width * step / 10, 0, hz), 0, 0.05));
        BeamPattern saved = BeamPattern.Create(model.Pattern.Kind, model.Pattern.Parameters())!;
        Assert.Equal(model.Pattern.Power(width / 3, width / 4, hz), saved.Power(width / 3, width / 4, hz));
    }

    [Theory]
    [InlineData("EVLA", 25, 1.1e9, "VLA", "EVLA")]
    [InlineData("VLA", 0, 0.55e9, "Airy pattern of 25 m", "does not cover")]
    [InlineData("ALMA", 7, 100e9, "ACA", "ALMA")]
    [InlineData("MeerKAT", 13.5, 1.1e9, "MeerKAT", "turns")]
    [InlineData("MWA", 4, 0.15e9, null, "phased array")]
    [InlineData("SIM", 25, 1.1e9, null, "'SIM'")]
    public void AutoGoesByTheTelescope(string telescope, double dishMetres, double hz, string? name, string reason)
    {
        (PrimaryBeam? beam, string why) =
            new BeamRequest(BeamRequest.Auto).Resolve(SetOf(telescope, dishMetres, hz), true);
        Assert.Equal(name, beam?.Name);
        Assert.Contains(reason, why, StringComparison.Ordinal);
    }

    [Fact]
    public void OnlyAnAltAzimuthMountTurnsTheBeam()
    {
        BeamRequest oval = BeamField.WithBeam.PrimaryBeam!;
        Assert.NotNull(oval.Resolve(SetOf("VLA", 0, 1e9), true).Beam!.Modulation);
        PrimaryBeam still = oval.Resolve(SetOf("WSRT", 0, 1e9), true).Beam!;
        Assert.Null(still.Modulation);
        Assert.Equal(0.5, still.MeanPower(0, 1.05 * 86.25 * Arcmin / 2, 1e9), 1e-9);
    }

    [Fact]
    public void AFileWithoutDiametersHasThoseOfItsTelescope() =>
        Assert.Equal([25, 13.5, 0], new[] { SetOf("VLBA", 0, 1e9), SetOf("VLA", 13.5, 1e9), SetOf("SIM", 0, 1e9) }
            .Select(set => set.Observation.DishDiameterMetres));

    [Fact]
    public void ABandThatIsNotCoveredIsRefused() => Assert.Contains(
        "have a channel at 1",
        Assert.Throws<MultiBeamCleanException>(
            () => new BeamRequest("ALMA").Resolve(SetOf("SIM", 0, 1e9), true)).Message,
        StringComparison.Ordinal);

    [Fact]
    public void ACubeGivesThePatternThatItWasMadeOf()
    {
        BeamModel cube = BeamCubeFile.Read(Cube("RA---SIN", "FREQ", 1));
        (double, double, double)[] places = [(20, 5, 1.1e9), (-25, -18, 1.37e9), (3, 30, 1.7e9)];
        foreach ((double side, double up, double hz) in places)
        {
            Assert.Equal(
                Lopsided(side * Arcmin, up * Arcmin, hz), cube.Pattern.Power(side * Arcmin, up * Arcmin, hz), 2e-3);
        }

        Assert.Equal([false, true, true, false], new[] { 0.7e9, 0.9e9, 1.9e9, 2.1e9 }.Select(cube.Covers));
    }

    [Theory]
    [InlineData("FREQ", "RA---SIN", 1, "first two axes")]
    [InlineData("L", "STOKES", 1, "no frequency axis")]
    [InlineData("L", "FREQ", 100, "runs from")]
    public void ACubeThatIsNoBeamIsRefused(string first, string third, double peak, string cause) => Assert.Contains(
        cause, Assert.Throws<MultiBeamCleanException>(() => BeamCubeFile.Read(Cube(first, third, peak))).Message,
        StringComparison.Ordinal);

    private static double Lopsided(double side, double up, double hz) =>
        BeamField.Pattern.Power(side - (5 * Arcmin * 1e9 / hz), up, hz);

    private static VisibilitySet SetOf(string telescope, double dishMetres, double hz)
    {
        IVisibilitySource source = Simulator.Create(
            BeamField.Of() with { FirstChannelHz = hz, ChannelWidthHz = 1e6, PrimaryBeam = null });
        Observation observation = source.Observation with
        {
            Telescope = telescope,
            Correlations = [default],
            Antennas = [.. source.Observation.Antennas.Select(antenna => antenna with { DiameterMetres = dishMetres })],
        };
        return VisibilitySet.Create(new Renamed(source, observation), Job.Default);
    }

    private string Cube(string first, string third, double peak)
    {
        const int Size = 121;
        var header = new FitsHeader();
        FitsAxis.Write(header, 1, first, first == "L" ? 0 : 150, 61, -1, "arcmin");
        FitsAxis.Write(header, 2, "DEC--SIN", 30, 61, 1, "arcmin");
        FitsAxis.Write(header, 3, third, 1800, 1, -400, "MHz");
        float[] powers = [.. from plane in Enumerable.Range(0, 3)
                             from y in Enumerable.Range(-60, Size)
                             from x in Enumerable.Range(-60, Size)
                             select (float)(peak * Lopsided(-x * Arcmin, y * Arcmin, 1.8e9 - (0.4e9 * plane)))];
        string path = folder["beam.fits"];
        using FileStream stream = File.Create(path);
        new FitsWriter(stream).WriteImage(header, powers, Size, Size, 3);
        return path;
    }

    private sealed record Renamed(IVisibilitySource Source, Observation Observation) : IVisibilitySource
    {
        public int BlockCount => Source.BlockCount;

        public VisibilityBlock ReadBlock(int index) => Source.ReadBlock(index);

        public IVisibilitySource? Product(Correlation product) => null;
    }
}
