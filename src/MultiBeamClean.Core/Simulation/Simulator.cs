using System.Numerics;
using System.Runtime.CompilerServices;

namespace MultiBeamClean.Simulation;

/// <summary>Makes the visibilities of a scenario by a direct sum in double precision, a block at a time.</summary>
internal sealed class Simulator : IVisibilitySource
{
    private readonly Scenario scenario;
    private readonly Track track;
    private readonly double[] logFrequencyRatios;
    private readonly int rowsPerBlock;
    private readonly VisibilityBlock?[] kept;
    private long bytesLeftToKeep;

    private Simulator(Scenario scenario, Job job)
    {
        this.scenario = scenario;
        track = new Track(scenario, job);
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
            Antennas = scenario.Array.Stations,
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
        int channels = scenario.Channels;
        (VisibilityRow[] rows, int[] steps) = track.Rows(firstRow, (int)Math.Min(rowsPerBlock, track.RowCount - firstRow));
        var values = new ComplexFloat[rows.Length * channels];
        var sky = new SkySum(scenario, logFrequencyRatios);
        for (int row = 0; row < rows.Length; row++)
        {
            if (row == 0 || steps[row] != steps[row - 1])
            {
                sky.MoveTo(track.DayIndexOf(steps[row]), scenario.FractionAt(track.HourAngleOf(steps[row])));
            }

            sky.Evaluate(rows[row]);
            for (int channel = 0; channel < channels; channel++)
            {
                Complex noise = scenario.NoiseJy > 0 ? scenario.NoiseJy * UnitNoise(((firstRow + row) * channels) + channel) : 0;
                values[(row * channels) + channel] = new((float)(sky.Real[channel] + noise.Real), (float)(sky.Imaginary[channel] + noise.Imaginary));
            }
        }

        var weights = new float[values.Length];
        Array.Fill(weights, scenario.NoiseJy > 0 ? (float)Math.Pow(scenario.NoiseJy, -2) : 1);
        return new VisibilityBlock(0, rows, values, weights);
    }

    // Box-Muller on a hash of seed and sample, so that no generator state ties the noise to an order of reading.
    private Complex UnitNoise(long sample)
    {
        ulong bits = Mix(Mix((ulong)scenario.Seed) + ((ulong)sample * 0x9E3779B97F4A7C15));
        double radius = Math.Sqrt(-2 * Math.Log(((bits >> 32) + 0.5) / (1L << 32)));
        return Complex.FromPolarCoordinates(radius, Math.Tau * (uint)bits / (1L << 32));
    }

    // The finaliser of SplitMix64.
    private static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }

    /// <summary>The sum over sources for one row, with channels in vector lanes.</summary>
    private sealed class SkySum(Scenario scenario, double[] logFrequencyRatios)
    {
        private readonly double[][] spectraJy = [.. scenario.Sources.Select(_ => Padded(scenario.Channels))];

        public double[] Real { get; } = Padded(scenario.Channels);

        public double[] Imaginary { get; } = Padded(scenario.Channels);

        public void MoveTo(int dayIndex, double x)
        {
            foreach ((int index, ScenarioSource source) in scenario.Sources.Index())
            {
                (double fluxJy, double spectralIndex) = (source.MidBandFluxJy(dayIndex, x), source.SpectralIndexAt(x));
                for (int channel = 0; channel < logFrequencyRatios.Length; channel++)
                {
                    spectraJy[index][channel] = spectralIndex == 0 ? fluxJy : fluxJy * Math.Exp(spectralIndex * logFrequencyRatios[channel]);
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Evaluate(VisibilityRow row)
        {
            Array.Clear(Real);
            Array.Clear(Imaginary);
            int lanes = Vector<double>.Count;
            Vector<double> firstHz = Vector.CreateSequence(scenario.FirstChannelHz, scenario.ChannelWidthHz);
            double strideHz = lanes * scenario.ChannelWidthHz;
            for (int index = 0; index < spectraJy.Length; index++)
            {
                ScenarioSource source = scenario.Sources[index];
                (double l, double m) = (source.EastArcsec * Angle.RadiansPerArcsec, source.NorthArcsec * Angle.RadiansPerArcsec);
                double radiansPerHz = Math.Tau * ((row.UMetres * l) + (row.VMetres * m) + (row.WMetres * SkyDirection.NMinusOne(l, m))) / VisibilityBlock.SpeedOfLightMetresPerSecond;
                double taper = source.MajorArcsec > 0 ? TaperPerHzSquared(source, row) : 0;

                // Channels are evenly spaced, so one fixed rotation takes each vector of phasors to the next.
                (Vector<double> sin, Vector<double> cos) = Vector.SinCos(firstHz * radiansPerHz);
                (double strideSin, double strideCos) = Math.SinCos(strideHz * radiansPerHz);
                Vector<double> frequencyHz = firstHz;
                for (int at = 0; at < Real.Length; at += lanes)
                {
                    var fluxJy = new Vector<double>(spectraJy[index], at);
                    if (taper != 0)
                    {
                        fluxJy *= Vector.Exp(frequencyHz * frequencyHz * -taper);
                        frequencyHz += new Vector<double>(strideHz);
                    }

                    (new Vector<double>(Real, at) + (fluxJy * cos)).CopyTo(Real, at);
                    (new Vector<double>(Imaginary, at) + (fluxJy * sin)).CopyTo(Imaginary, at);
                    (sin, cos) = ((sin * strideCos) + (cos * strideSin), (cos * strideCos) - (sin * strideSin));
                }
            }
        }

        private static double TaperPerHzSquared(ScenarioSource source, VisibilityRow row)
        {
            (double sin, double cos) = Math.SinCos(double.DegreesToRadians(source.AngleDeg));
            double along = source.MajorArcsec * ((row.UMetres * sin) + (row.VMetres * cos));
            double across = source.MinorArcsec * ((row.UMetres * cos) - (row.VMetres * sin));
            const double Scale = Math.PI * Angle.RadiansPerArcsec / VisibilityBlock.SpeedOfLightMetresPerSecond;
            return Scale * Scale * ((along * along) + (across * across)) / (4 * Math.Log(2));
        }

        private static double[] Padded(int count) => new double[(count + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count];
    }
}
