using MultiBeamClean.Formats;
using MultiBeamClean.Formats.MeasurementSet;
using MultiBeamClean.Formats.UvFits;

namespace MultiBeamClean.Tests.MeasurementSet;

/// <summary>The tables of write_conventions.py, each of which a plain reading would get wrong.</summary>
public sealed class ConventionTests(ConventionTests.Tables tables) : IClassFixture<ConventionTests.Tables>
{
    private const double StartMjd = 55000.5;

    private readonly List<string> warnings = [];

    [Theory]
    [InlineData("plain", null, false)]
    [InlineData("askap", null, true)]
    [InlineData("askap-fixed", null, false)]
    [InlineData("askap-fixed", "DATA", true)]
    [InlineData("askap-direction-fixed", null, true)]
    [InlineData("askap-split", null, false)]
    [InlineData("askap-logged", null, false)]
    [InlineData("summed", null, true)]
    public void Every_convention_gives_the_true_Stokes_parameters(string name, string? column, bool isDoubled)
    {
        VisibilitySet[] sets =
            OpenAll(tables[name], new(DataColumn: column) { FurtherStokes = [Stokes.Q, Stokes.U, Stokes.V] });
        Assert.Equal([2, 0.3, -0.2, 0.1], sets.Select(set => Math.Round(Flux(set), 5)));
        Assert.Equal(isDoubled ? 2 : 8, DirectSum.Samples(sets[0].Source).First().Weight);
        Assert.Equal(isDoubled, warnings.Exists(warning => warning.Contains("doubled", StringComparison.Ordinal)));
    }

    [Fact]
    public void The_user_has_the_last_word_on_the_convention()
    {
        Assert.Equal(1, Flux(Open("askap", new() { HandsAreSummed = false })), 1e-6);
        Assert.Equal(4, Flux(Open("plain", new() { HandsAreSummed = true })), 1e-6);
    }

    [Fact]
    public void An_ASKAP_beam_is_centred_on_its_offset()
    {
        Observation observation = Open("askap").Observation;
        (double l, double m, _) = Open("plain").PhaseCentre.CosinesOf(observation.PhaseCentre);
        Assert.Equal((0.02, 0.01), (Math.Round(l, 5), Math.Round(m, 5)));
        Assert.Equal(observation.PhaseCentre, observation.PointingCentre);
        Assert.All(observation.Antennas, antenna => Assert.Equal(Mount.SkyTracking, antenna.Mount));
    }

    [Theory]
    [InlineData("askap", ".ms")]
    [InlineData("askap", ".uvfits")]
    [InlineData("shifted", ".ms")]
    [InlineData("shifted", ".uvfits")]
    [InlineData("lsrk", ".ms")]
    [InlineData("lsrk", ".uvfits")]
    [InlineData("moving", ".ms")]
    [InlineData("moving", ".uvfits")]
    public void An_export_keeps_what_was_understood(string name, string extension)
    {
        VisibilitySet set = Open(name);
        string path = tables[name + extension];
        if (extension == ".ms")
        {
            OutputTable.Write(path, false, folder => MeasurementSetWriter.Write(folder, set, Job.Default));
        }
        else
        {
            OutputFiles.WriteOne(path, false, stream => UvFitsWriter.Write(stream, set, Job.Default));
        }

        warnings.Clear();
        VisibilitySet[] back = OpenAll(path, new() { FurtherStokes = [Stokes.U] });
        static object Facts(Observation one) => (
            one.Frame, one.SpectralFrame, one.DishDiameterMetres, one.Antennas[1].Mount,
            Math.Round(one.PhaseCentre.DecDegrees, 11), Math.Round(one.PointingCentre!.Value.DecDegrees, 11));
        Assert.Equal(Facts(set.Observation), Facts(back[0].Observation));
        Assert.Equal([2, -0.2], back.Select(one => Math.Round(Flux(one), 5)));
        Assert.Empty(warnings);
    }

    [Fact]
    public void Dishes_and_pointing_are_read_and_outlast_a_new_phase_centre()
    {
        VisibilitySet set = Open("shifted");
        Observation moved = new VisibilitySelection { PhaseCentre = new(57, -28) }.Apply(set, Job.Default).Observation;
        Assert.Equal(
            [Mount.AltAzimuth, Mount.Equatorial, Mount.Unknown], moved.Antennas.Select(antenna => antenna.Mount));
        Assert.Equal((7, Open("plain").PhaseCentre), (moved.DishDiameterMetres, moved.PointingCentre));
        SkyDirection? Joined(string other) =>
            VisibilityFiles.Open([tables["shifted"], tables[other]], new ImportOptions(), Job.Default)
                .Observation.PointingCentre;
        Assert.Equal((moved.PointingCentre, null), (Joined("plain"), Joined("askap")));
    }

    [Theory]
    [InlineData("target", null, new[] { 4 })]
    [InlineData("calibrator", null, new[] { 2 })]
    [InlineData("target", "*", new[] { 0, 1, 2, 3, 4 })]
    [InlineData("target", "calibrate_phase", new[] { 2 })]
    public void Only_the_scans_that_observe_the_field_are_read(string name, string? intent, int[] integrations)
    {
        VisibilitySet set = Open(name, new() { Intents = intent is null ? null : [intent] });
        Assert.Equal(integrations, set.Survey.TimesMjd.Select(mjd => (int)Math.Round((mjd - StartMjd) * 8640)));
        Assert.Equal(intent is null ? 1 : 0, warnings.Count);
    }

    [Theory]
    [InlineData("alma", 1, 12)]
    [InlineData("alma-unnamed", 1, 12)]
    [InlineData("alma-averages", 0, 3)]
    public void Channel_averages_are_read_only_if_there_is_nothing_else(string name, int window, int sampleCount)
    {
        VisibilitySet set = Open(name);
        Assert.Equal((window, sampleCount), (Assert.Single(set.Windows), set.SampleCount));
    }

    [Fact]
    public void A_moving_field_is_where_its_ephemeris_puts_it()
    {
        VisibilitySet set = Open("moving");
        Assert.Equal((0.5, 10.5, "ICRS"), (Math.Round(set.PhaseCentre.RaDegrees, 9),
            Math.Round(set.PhaseCentre.DecDegrees, 9), set.Observation.Frame));
        Assert.All<string>(["moving-late", "moving-apparent", "moving-lost"], name =>
            Assert.Equal("UnsupportedEphemeris", Assert.Throws<MultiBeamCleanException>(() => Open(name)).ErrorId));
    }

    [Theory]
    [InlineData("plain", 0)]
    [InlineData("TAI", 34)]
    [InlineData("TT", 66.184)]
    public void Times_are_brought_to_UTC(string name, double aheadSeconds)
    {
        VisibilitySet set = Open(name);
        Assert.Equal(aheadSeconds, (StartMjd - set.StartMjd) * 86400, 1e-5);
        Assert.Equal(StartMjd, set.AsStamped(Job.Default).StartMjd);
    }

    [Fact]
    public void Leap_seconds_are_those_of_astropy()
    {
        string printed = Outside.Python("astropy", """
            from astropy.time import Time
            from astropy.utils import iers
            import numpy as np
            iers.conf.auto_download = False
            mjd = np.arange(41400.01, 60000, 7)
            print(*np.round((mjd - Time(mjd, format='mjd', scale='tai').utc.mjd) * 86400).astype(int))
            """);
        string[] seconds = printed.Trim().Split(' ');
        double[] mjds = [.. seconds.Select((_, week) => 41400.01 + (7 * week))];
        Assert.Equal(seconds, mjds.Select(mjd => $"{Math.Round((mjd - TimeScales.ToUtcMjd(mjd, 0)) * 86400)}"));
    }

    [Theory]
    [InlineData("plain", "TOPOCENT")]
    [InlineData("lsrk", "LSRK")]
    public void The_frame_of_the_frequencies_is_kept(string name, string frame)
    {
        VisibilitySet set = Open(name);
        var geometry = new ImageGeometry(32, 32, Angle.FromArcsec(1), set.PhaseCentre);
        Assert.Equal(frame, Formats.Fits.FitsImageFile.HeaderOf(geometry, set.Describe()).Text("SPECSYS"));
    }

    [Theory]
    [InlineData("calibrated", "CORRECTED_DATA", 8)]
    [InlineData("calibrated", "DATA", 200)]
    [InlineData("calibrated-without-sigma", "DATA", 8)]
    [InlineData("reweighted", "DATA", 8)]
    [InlineData("only-sigma", "DATA", 200)]
    public void SIGMA_weighs_DATA_where_WEIGHT_does_not(string name, string column, double weight) =>
        Assert.All(DirectSum.Samples(Open(name, new(DataColumn: column)).Source), sample =>
            Assert.Equal(weight, sample.Weight, 1e-3));

    private static double Flux(VisibilitySet set) => DirectSum.Dirty(DirectSum.Samples(set.Source), 0, 0);

    private VisibilitySet Open(string name, ImportOptions? options = null) =>
        OpenAll(tables[name], options ?? new())[0];

    private VisibilitySet[] OpenAll(string path, ImportOptions options) =>
        VisibilitySet.CreateSiblings(
            VisibilityFiles.OpenSiblings(path, options, new Job { Warn = warnings.Add }), Job.Default);

    public sealed class Tables : IDisposable
    {
        private readonly TemporaryFolder folder = new();
        private readonly Lazy<string> written;

        public Tables() => written = new(() => Outside.Python("casacore", File.ReadAllText(
            Path.Combine(Outside.RepositoryRoot, "tests", "MultiBeamClean.Tests", "MeasurementSet",
                "write_conventions.py")), folder.Root));

        public string this[string name] => written.Value is null ? "" : folder[name];

        public void Dispose() => folder.Dispose();
    }
}
