using System.Numerics;
using System.Runtime.CompilerServices;

namespace MultiBeamClean.Instrument;

/// <summary>
/// The gain of each antenna of a set at each of its times, as ln g = Σ_k Logs[k] · Profiles[k](channel). The real part
/// of a logarithm is that of the amplitude, and its imaginary part the phase in radians.
/// </summary>
/// <param name="Logs">[term][time × antennas + antenna]. Term 0 is common to all channels.</param>
/// <param name="Profiles">[term − 1][channel]: a window, or the frequency for a delay.</param>
/// <param name="Names">What each of <paramref name="Profiles"/> is.</param>
internal sealed record GainTable(string[] Antennas, Complex[][] Logs, double[][] Profiles, string[] Names)
{
    public const string Delay = "delay";

    private GainFactors? factors;

    /// <summary>The number of free parameters that the gains amount to.</summary>
    public double Parameters { get; init; }

    /// <summary>At each time, the relative error in flux that the gain common to all antennas leaves.</summary>
    public double[] FluxErrors { get; init; } = [];

    /// <summary>Whether an antenna had data to solve with, indexed as the logarithms are.</summary>
    public bool[] IsSolved { get; init; } = [];

    public bool HasAmplitudes => Array.Exists(Logs[0], log => log.Real != 0);

    /// <summary>
    /// The log amplitude that the antennas share at each time. It is a mean in which an antenna counts for less the
    /// more it strays, so one that fails does not move it; and its weights are fixed, so it is as smooth as the gains.
    /// </summary>
    public static double[] SharedLogs(Complex[] logs, bool[] isSolved, int antennaCount)
    {
        double[][] byTime =
            [.. logs.Zip(isSolved, (log, solved) => solved ? log.Real : double.NaN).Chunk(antennaCount)];
        var variances = new double[antennaCount];
        foreach (double[] all in byTime)
        {
            double median = Statistics.Median(all);
            for (int antenna = 0; antenna < antennaCount; antenna++)
            {
                variances[antenna] += double.IsNaN(all[antenna]) ? 0 : Math.Pow(all[antenna] - median, 2);
            }
        }

        double usual = Statistics.Median(variances) + 1e-12;
        double[] weights = Array.ConvertAll(variances, variance => 1 / (usual + variance));
        return Array.ConvertAll(byTime, all =>
        {
            (double sum, double total) = (0, 0);
            for (int antenna = 0; antenna < antennaCount; antenna++)
            {
                double weight = double.IsNaN(all[antenna]) ? 0 : weights[antenna];
                (sum, total) = (sum + (weight > 0 ? weight * all[antenna] : 0), total + weight);
            }

            return total > 0 ? sum / total : 0;
        });
    }

    public double[] SharedLogs() => SharedLogs(Logs[0], IsSolved, Antennas.Length);

    /// <summary>The RMS change in flux to be expected of the mean of antennas that wander as these do.</summary>
    public double SharedScatter()
    {
        double[] shared = SharedLogs();
        double VarianceOf(int antenna)
        {
            double[] own = [.. from time in Enumerable.Range(0, shared.Length)
                               let at = (time * Antennas.Length) + antenna
                               where IsSolved[at]
                               select Logs[0][at].Real - shared[time]];
            double mean = own.Sum() / own.Length;
            return own.Sum(log => (log - mean) * (log - mean)) / own.Length;
        }

        double variance = Statistics.Median(Enumerable.Range(0, Antennas.Length).Select(VarianceOf));
        return 2 * Math.Sqrt(variance / (Antennas.Length - 1));
    }

    public static string NameOfWindow(int window) => Invariant($"window {window}");

    /// <summary>Multiplies a row's values by (g_p g_q*)^power: 1 observes a sky, and −1 corrects data.</summary>
    [MethodImpl(Simd.Inline)]
    public void Apply(in ChunkRow row, Span<ComplexFloat> values, int power)
    {
        // A changed copy of a table starts with the factors of its original.
        GainFactors? own = factors;
        (ReferenceEquals(own?.Table, this) ? own : factors = new GainFactors(this)).Apply(row, values, power);
    }
}
