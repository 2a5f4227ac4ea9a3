using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MultiBeamClean.Measurement;

namespace MultiBeamClean.Calibration;

/// <summary>
/// The amplitude that all antennas share in each window. What the sky's spectra can follow of it is left to them. The
/// rest would stay in the residuals as steps, whose turning sidelobes pass for variable sources.
/// </summary>
/// <param name="spectra">The functions that sources' spectra are made of, as [function][channel].</param>
internal sealed class SharedSteps(BandSums sums, double[][] spectra, double noiseVariance)
{
    // The mean of the antennas' errors is no larger than this many of its sigmas. A larger step is a line in the sky.
    private const double MostSigmas = 3;

    /// <summary>The logarithm to add to every antenna in each window, and the fall in χ² that this brings.</summary>
    /// <param name="cells">The residuals under the windows' gains, against the model as it is.</param>
    /// <param name="windows">Those gains' logarithms.</param>
    public (double[] Logs, double Gain) Of(ModelSums[] cells, Complex[][] windows)
    {
        SubBands bands = sums.Bands;
        double variance = windows.Average(logs => logs.Average(log => log.Real * log.Real)) / sums.AntennaCount;
        if (!(variance > 0))
        {
            return (new double[windows.Length], 0);
        }

        (var weights, var residuals) = (new double[bands.Count], new double[bands.Count]);
        for (int at = 0; at < cells.Length; at++)
        {
            weights[at % bands.Count] += cells[at].ModelPower / noiseVariance;
            residuals[at % bands.Count] += cells[at].ModelResidual.Real / noiseVariance;
        }

        // A baseline has the logarithms of two antennas. The ridge on the spectra only lets them be dependent.
        Matrix<double> functions = Matrix<double>.Build.DenseOfRowArrays(
            bands.Windows.Select(window => Vectors.Scaled(window.Means, 2)).Concat(spectra.Select(bands.MeansOf)));
        Matrix<double> normal =
            functions * Matrix<double>.Build.DiagonalOfDiagonalArray(weights) * functions.Transpose();
        for (int at = 0; at < normal.RowCount; at++)
        {
            normal[at, at] += at < windows.Length ? 1 / variance : (1e-9 * normal[at, at]) + double.Epsilon;
        }

        double[] slopes = [.. functions * CreateVector.Dense(residuals)];
        double[] Solve(int first) => [.. normal
            .SubMatrix(first, slopes.Length - first, first, slopes.Length - first)
            .Solve(CreateVector.Dense(slopes[first..]))];
        (double[] all, double[] smooth) = (Solve(0), Solve(windows.Length));
        double most = MostSigmas * Math.Sqrt(variance);
        return (Array.ConvertAll(all[..windows.Length], log => Math.Clamp(log, -most, most)),
            Vectors.Dot(all, slopes) - Vectors.Dot(smooth, slopes.AsSpan(windows.Length)));
    }
}
