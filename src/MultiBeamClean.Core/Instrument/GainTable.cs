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

    public static string NameOfWindow(int window) => Invariant($"window {window}");

    /// <summary>Multiplies a row's values by (g_p g_q*)^power: 1 observes a sky, and −1 corrects data.</summary>
    [MethodImpl(Simd.Hot)]
    public void Apply(in ChunkRow row, Span<ComplexFloat> values, int power)
    {
        (int p, int q) = ((row.Time * Antennas.Length) + row.Antenna1, (row.Time * Antennas.Length) + row.Antenna2);
        Span<Complex> logs = stackalloc Complex[Logs.Length];
        for (int term = 0; term < logs.Length; term++)
        {
            logs[term] = power * (Logs[term][p] + Complex.Conjugate(Logs[term][q]));
        }

        (Complex last, Complex step, Complex ratio, Complex factor) = (0, 0, 1, 1);
        for (int channel = 0; channel < values.Length; channel++)
        {
            if (channel == 0 || Profiles.Length > 0)
            {
                Complex log = logs[0];
                for (int term = 1; term < logs.Length; term++)
                {
                    log += logs[term] * Profiles[term - 1][row.FirstChannel + channel];
                }

                // Under a delay, evenly spaced channels all differ by one ratio, which saves the exponentials.
                if (Math.Abs(log.Real - last.Real - step.Real)
                    + Math.Abs(log.Imaginary - last.Imaginary - step.Imaginary) > 1e-10)
                {
                    (step, ratio) = (log - last, Complex.Exp(log - last));
                }

                (last, factor) = (log, factor * ratio);
            }

            (float cos, float sin, (float real, float imaginary)) =
                ((float)factor.Real, (float)factor.Imaginary, values[channel]);
            values[channel] = new ComplexFloat((real * cos) - (imaginary * sin), (real * sin) + (imaginary * cos));
        }
    }
}
