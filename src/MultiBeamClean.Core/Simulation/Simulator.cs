using System.Numerics;
using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;

namespace MultiBeamClean.Simulation;

/// <summary>Makes the visibilities of a scenario with the measurement equation, a block at a time.</summary>
internal sealed class Simulator : IVisibilitySource
{
    private static readonly Job OneThread = new() { ThreadCount = 1 };

    private readonly Scenario scenario;
    private readonly ScenarioSource[] faintestFirst;
    private readonly Interference? interference;
    private readonly Track track;
    private readonly double[] logFrequencyRatios;
    private readonly int rowsPerBlock;
    private readonly VisibilityBlock?[] kept;
    private long bytesLeftToKeep;

    private Simulator(Scenario scenario, Job job)
    {
        this.scenario = scenario;
        track = new Track(scenario, job);
        SimulationLimits.RequireWork(scenario.Name, (double)track.RowCount * scenario.Channels, scenario.Sources.Count);
        interference = scenario.Interference is { } wanted ? new Interference(wanted, scenario, track.StepCount) : null;

        // Sums in single precision lose least in this order.
        faintestFirst = [.. scenario.Sources.OrderBy(source => Math.Abs(source.FluxJy))];
        double[] frequenciesHz = [.. Enumerable.Range(0, scenario.Channels).Select(channel => scenario.FirstChannelHz + (channel * scenario.ChannelWidthHz))];
        logFrequencyRatios = [.. frequenciesHz.Select(frequencyHz => Math.Log(frequencyHz / scenario.MidFrequencyHz))];
        rowsPerBlock = Math.Max(1, VisibilityBlock.TargetSampleCount / scenario.Channels);
        double blockCount = Math.Ceiling((double)track.RowCount / rowsPerBlock);
        MemoryBudget.Require(job, blockCount * 256, "The simulation", "Use fewer channels or longer integrations.");
        kept = new VisibilityBlock?[(int)blockCount];
        bytesLeftToKeep = MemoryBudget.LimitBytes(job) / 8;
        Observation = new Observation
        {
            Origins = [scenario.Name],
            FieldName = scenario.Name,
            Telescope = scenario.Array.Name,
            PhaseCentre = new SkyDirection(scenario.RightAscensionDeg, scenario.DeclinationDeg),
            Stokes = scenario.Stokes,
            Antennas = scenario.PrimaryBeam is null
                ? scenario.Array.Stations
                : [.. scenario.Array.Stations.Select(station => station with { Mount = Mount.AltAzimuth })],
            Layouts = [new ChannelLayout(frequenciesHz, [.. frequenciesHz.Select(_ => Math.Abs(scenario.ChannelWidthHz))], new int[scenario.Channels])],
        };
    }

    public Observation Observation { get; }

    public int BlockCount => kept.Length;

    public static IVisibilitySource Create(Scenario scenario, Job? job = null) => new Simulator(scenario, job ?? Job.Default);

    public VisibilityBlock ReadBlock(int index)
    {
        if (kept[index] is { } known)
        {
            return known;
        }

        VisibilityBlock block = Generate((long)index * rowsPerBlock);
        if (Interlocked.Add(ref bytesLeftToKeep, -block.SizeBytes) >= 0)
        {
            kept[index] = block;
        }

        return block;
    }

    private VisibilityBlock Generate(long firstRow)
    {
        (int channels, int rowCount) = (scenario.Channels, (int)Math.Min(rowsPerBlock, track.RowCount - firstRow));
        (VisibilityRow[] rows, int[] steps) = track.Rows(firstRow, rowCount);
        var weights = new float[rowCount * channels];
        Array.Fill(weights, scenario.NoiseJy > 0 ? (float)Math.Pow(scenario.NoiseJy, -2) : 1);
        VisibilityBlock block = Observe(new(0, rows, new ComplexFloat[weights.Length], weights), steps[0]);
        for (int row = 0; interference is not null && row < rowCount; row++)
        {
            interference.AddTo(block.Values.AsSpan(row * channels, channels), rows[row], steps[row]);
        }

        var draws = new Draws(scenario.Seed);
        for (int at = 0; scenario.NoiseJy > 0 && at < weights.Length; at++)
        {
            Complex noise = scenario.NoiseJy * draws.Gaussian((firstRow * channels) + at);
            (float real, float imaginary) = block.Values[at];
            block.Values[at] = new((float)(real + noise.Real), (float)(imaginary + noise.Imaginary));
        }

        return block;
    }

    // A block is surveyed alone, so that nothing grows with the length of the track.
    private VisibilityBlock Observe(VisibilityBlock empty, int firstStep)
    {
        var survey = new VisibilitySurvey(Observation, 1);
        survey.Add(0, empty);
        survey.Complete(SingleProcess.Instance);
        int[] steps = [.. Enumerable.Range(firstStep, survey.TimesMjd.Length)];
        (int, double)[] times =
            Array.ConvertAll(steps, step => (track.DayIndexOf(step), scenario.FractionAt(track.HourAngleOf(step))));
        double[] hours = Array.ConvertAll(
            steps, step => scenario.HoursFromMiddle(scenario.Days[track.DayIndexOf(step)], track.HourAngleOf(step)));
        Antenna[] antennas = [.. Observation.Antennas.Where((_, antenna) => survey.UsesAntenna(antenna))];
        var instrument = new InstrumentModel(
            scenario.Gains?.TableAt(hours, antennas),
            scenario.PrimaryBeam is { } beam ? [beam.TermOn(Observation, survey)] : []);

        var chunk = new SampleChunk(survey, empty.Rows.Length, empty.Values.Length);
        chunk.Load(empty, Observation);
        Emitter[] emitters = Array.ConvertAll(faintestFirst, source => source.EmitterOn(times, logFrequencyRatios));
        new MeasurementEquation(hours, instrument).Observe(chunk, emitters, OneThread);
        return chunk.Unload(empty);
    }
}
