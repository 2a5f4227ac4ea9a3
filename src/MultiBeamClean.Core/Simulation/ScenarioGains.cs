using System.Numerics;
using MultiBeamClean.Instrument;

namespace MultiBeamClean.Simulation;

/// <summary>Antenna gains that wander, each with a correlation of exp(−½ (lag / time)²).</summary>
internal sealed record ScenarioGains
{
    // A sum of so many waves, with Gaussian rates and random phases, stands for a Gaussian process.
    private const int WaveCount = 40;

    /// <summary>The RMS of each antenna's phase.</summary>
    public double PhaseDeg { get; init; }

    public double PhaseMinutes { get; init; } = 10;

    /// <summary>The RMS of the logarithm of each antenna's amplitude.</summary>
    public double Amplitude { get; init; }

    public double AmplitudeMinutes { get; init; } = 40;

    /// <summary>The RMS of the logarithm of a factor on every visibility.</summary>
    public double CommonAmplitude { get; init; }

    public long Seed { get; init; } = 1;

    /// <param name="hours">From the middle of the track.</param>
    public GainTable TableAt(double[] hours, IReadOnlyList<Antenna> antennas)
    {
        var draws = new Draws(Seed);
        double[] common = Wander(draws.Branch(0), hours, AmplitudeMinutes, CommonAmplitude / 2);
        var logs = new Complex[hours.Length * antennas.Count];
        foreach ((int place, Antenna antenna) in antennas.Index())
        {
            Draws own = draws.Branch(antenna.Number);
            double[] amplitudes = Wander(own.Branch(0), hours, AmplitudeMinutes, Amplitude);
            double[] phases = Wander(own.Branch(1), hours, PhaseMinutes, double.DegreesToRadians(PhaseDeg));
            for (int time = 0; time < hours.Length; time++)
            {
                logs[(time * antennas.Count) + place] = new Complex(amplitudes[time] + common[time], phases[time]);
            }
        }

        return new GainTable([.. antennas.Select(antenna => antenna.Name)], [logs], [], []);
    }

    private static double[] Wander(Draws draws, double[] hours, double minutes, double rms)
    {
        var values = new double[hours.Length];
        double height = rms * Math.Sqrt(2.0 / WaveCount);
        for (int wave = 0; wave < WaveCount && rms != 0; wave++)
        {
            double radiansPerHour = draws.Gaussian(wave).Real * 60 / minutes;
            double phase = Math.Tau * draws.Uniform(WaveCount + wave);
            for (int time = 0; time < hours.Length; time++)
            {
                values[time] += height * Math.Cos((radiansPerHour * hours[time]) + phase);
            }
        }

        return values;
    }
}
