using System.Numerics;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Simulation;
using MultiBeamClean.Variability.Transients;

namespace MultiBeamClean.Tests.Transients;

/// <summary>
/// A short track of noise, to which bursts and mishaps are added. Times count integrations, and places pixels.
/// </summary>
internal sealed class BurstField
{
    public const int Count = 120, Size = 64;

    private readonly KnownSky sky;
    private readonly double[] timesMjd;

    public BurstField(string array, int seed, Func<Scenario, Scenario>? change = null)
    {
        sky = new KnownSky(array, seed);
        Scenario track = sky.Scenario with
        {
            HourAngle = (-1, 1),
            Gaps = [],
            IntegrationSeconds = 60,
            Channels = 4,
            ChannelWidthHz = 5e8,
        };
        sky.Scenario = change?.Invoke(track) ?? track;
        Set = sky.Observe();
        timesMjd = Set.Survey.TimesMjd;
        Geometry = new ImageGeometry(Size, Size, sky.Cell, Set.PhaseCentre);
    }

    public VisibilitySet Set { get; private set; }

    public ImageGeometry Geometry { get; }

    public double StepSeconds => (timesMjd[1] - timesMjd[0]) * 86400;

    /// <summary>The thermal noise of one integration in the whole band.</summary>
    public double NoiseJy => sky.Scenario.NoiseJy / Math.Sqrt(Set.SampleCount / timesMjd.Length);

    public double MjdOf(double time) => timesMjd[0] + (time * StepSeconds / 86400);

    /// <summary>Counts the integrations of a gap too.</summary>
    public int TimeOf(double mjd) => (int)Math.Round((mjd - timesMjd[0]) * 86400 / StepSeconds);

    public Place PlaceOf(double east, double north) => new(east * sky.Cell.Radians, north * sky.Cell.Radians);

    /// <param name="sigmas">The flux in units of <see cref="NoiseJy"/>, given the time and the frequency in Hz.</param>
    public void Add(double east, double north, Func<int, double, double> sigmas) =>
        Set = AlteredSource.WithPoint(
            Set, east * sky.Cell.Radians, north * sky.Cell.Radians, (mjd, hz) => NoiseJy * sigmas(TimeOf(mjd), hz));

    /// <summary>A burst to which an ideal matched filter gives this signal-to-noise ratio.</summary>
    public double AddBurst(double east, double north, int first, int count, double sigmas)
    {
        double height = sigmas / Math.Sqrt(count * (1 - ((double)count / timesMjd.Length)));
        Add(east, north, (time, _) => time >= first && time < first + count ? height : 0);
        return height * NoiseJy;
    }

    public void Alter(Func<VisibilityRow, double, Complex, Complex> change) => Set = AlteredSource.Of(Set, change);

    /// <summary>Divides the noise of each row by a factor, and raises its weights to match.</summary>
    public void Quieten(Func<VisibilityRow, float> factor) => Set = VisibilitySet.Create(
        new AlteredSource(Set.Source, (row, _, value) => value / factor(row))
        {
            Reweight = row => factor(row) * factor(row),
        },
        Job.Default);

    public Detection[] Search(TransientOptions? options = null, Job? job = null) =>
        new TransientSearch(Set, Set.Source, Geometry, options ?? new(), job ?? Job.Default).Run([]);

    /// <summary>Searches these data less the model of others, as if the clean had passed over the difference.</summary>
    public Transient[] SearchWith(CleanResult result, TransientOptions options) =>
        MultiBeamClean.Analysis.Transients.Find(new(result.Record with { Visibilities = Set }), options, Job.Default);

    public CleanResult Clean() => AlteredSource.Clean(Set, Size, sky.Cell);
}
