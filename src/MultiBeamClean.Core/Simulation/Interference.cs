using System.Numerics;

namespace MultiBeamClean.Simulation;

/// <summary>Unflagged bursts, each in one channel, of 0.1 to 1 times <paramref name="Sigmas"/> × the noise.</summary>
internal sealed record ScenarioInterference(int Bursts, double Sigmas, long Seed = 1);

/// <summary>The bursts of a scenario, placed on its track.</summary>
internal sealed class Interference
{
    private const int MostSteps = 4;
    private const double ShareOfBaselines = 1.0 / 3;

    // Past those of the antennas, so that gains with the same seed are independent.
    private const int OwnBranch = int.MaxValue;

    private readonly ILookup<int, Burst> byStep;

    public Interference(ScenarioInterference wanted, Scenario scenario, int stepCount)
    {
        Draws all = new Draws(wanted.Seed).Branch(OwnBranch);
        IEnumerable<(int Step, Burst Burst)> StepsOf(int index)
        {
            Draws draws = all.Branch(index);
            double heightJy = wanted.Sigmas * scenario.NoiseJy * Math.Pow(10, -draws.Uniform(0));
            var burst = new Burst((int)(scenario.Channels * draws.Uniform(1)), heightJy, draws.Branch(0));
            (int first, int count) = ((int)(stepCount * draws.Uniform(2)), 1 + (int)(MostSteps * draws.Uniform(3)));
            return Enumerable.Range(first, count).Select(step => (step, burst));
        }

        byStep = Enumerable.Range(0, wanted.Bursts).SelectMany(StepsOf).ToLookup(hit => hit.Step, hit => hit.Burst);
    }

    public void AddTo(Span<ComplexFloat> values, in VisibilityRow row, int step)
    {
        int baseline = Baselines.IndexOf(row.Antenna1, row.Antenna2);
        foreach (Burst burst in byStep[step])
        {
            if (burst.Draws.Uniform(baseline) < ShareOfBaselines)
            {
                double phase = Math.Tau * burst.Draws.Branch(step).Uniform(baseline);
                Complex value = Complex.FromPolarCoordinates(burst.HeightJy, phase);
                values[burst.Channel].Real += (float)value.Real;
                values[burst.Channel].Imaginary += (float)value.Imaginary;
            }
        }
    }

    private sealed record Burst(int Channel, double HeightJy, Draws Draws);
}
