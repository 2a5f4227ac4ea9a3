using System.Numerics;

namespace MultiBeamClean.Variability;

/// <summary>
/// The directions in which errors of the antennas' amplitudes or phases move one bin's visibilities.
/// </summary>
internal sealed class GainSpace
{
    private readonly double[][] normal;
    private readonly double[] ofSignal, ofResidual;

    public GainSpace(ChangeCell[] bin, (int P, int Q)[] pairs, int antennaCount, bool isPhase, bool withCommon = false)
    {
        (normal, ofSignal, ofResidual) =
            (Vectors.Zeros<double>(antennaCount, antennaCount), new double[antennaCount], new double[antennaCount]);
        double sign = isPhase ? -1 : 1;
        double Part(Complex value) => isPhase ? value.Imaginary : value.Real;
        foreach (((int p, int q), ChangeCell cell) in pairs.Zip(bin))
        {
            double power = cell.Model.ModelPower;
            (normal[p][p], normal[q][q]) = (normal[p][p] + power, normal[q][q] + power);
            normal[p][q] = normal[q][p] = sign * power;
            (ofSignal[p], ofSignal[q]) =
                (ofSignal[p] + Part(cell.Signal.ModelSignal), ofSignal[q] + (sign * Part(cell.Signal.ModelSignal)));
            (ofResidual[p], ofResidual[q]) = (ofResidual[p] + Part(cell.Model.ModelResidual),
                ofResidual[q] + (sign * Part(cell.Model.ModelResidual)));
        }

        if (!withCommon)
        {
            RemoveCommonFactor();
        }

        double own = ErrorBudget.Power(bin);
        var factor = new GramFactor(normal, 1e-6);
        double[] rest = Vectors.Sum(ofResidual, own > 0 ? -ErrorBudget.Overlap(bin) / own : 0, ofSignal);
        (Squares, Rank, Trace) =
            (Vectors.Dot(rest, factor.Solve(rest)), factor.Kept.Length, normal.Select((row, at) => row[at]).Sum());
    }

    /// <summary>The χ², at unit variance, that free gains take from what the candidate leaves.</summary>
    public double Squares { get; }

    public int Rank { get; }

    public double Trace { get; }

    /// <summary>
    /// How much of Σ w s* r and of Σ w |s|² gains take, given the ratio of the noise's variance to theirs.
    /// </summary>
    public (double Overlap, double Power) Absorbed(double stiffness)
    {
        if (!double.IsFinite(stiffness) || Rank == 0)
        {
            return (0, 0);
        }

        double[][] stiff =
            [.. normal.Zip(Vectors.Identity(normal.Length), (row, unit) => Vectors.Sum(row, stiffness, unit))];
        double[] taken = new GramFactor(stiff, 1e-9).Solve(ofSignal);
        return (Vectors.Dot(taken, ofResidual), Vectors.Dot(taken, ofSignal));
    }

    // A factor common to all antennas is a rival of its own. Phases have none, and their rows sum to zero already.
    private void RemoveCommonFactor()
    {
        double[] withCommon = Array.ConvertAll(normal, row => row.Sum());
        (double power, double signal, double residual) = (withCommon.Sum(), ofSignal.Sum(), ofResidual.Sum());
        if (power > 1e-6 * normal.Select((row, at) => row[at]).Sum())
        {
            Vectors.AddScaled(ofSignal, -signal / power, withCommon);
            Vectors.AddScaled(ofResidual, -residual / power, withCommon);
            for (int row = 0; row < normal.Length; row++)
            {
                Vectors.AddScaled(normal[row], -withCommon[row] / power, withCommon);
            }
        }
    }
}
