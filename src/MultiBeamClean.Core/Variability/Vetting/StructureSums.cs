using System.Numerics;
using System.Runtime.CompilerServices;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Variability;

/// <summary>
/// Fits a signal beside any steady structure near its position. Seen from there, such structure is a smooth function
/// of u and v alone, which is taken as a plane in each cell of a coarse grid.
/// </summary>
internal sealed unsafe class StructureSums : ISliceConsumer
{
    // Planes in cells of this size follow structure out to about three beams from the position.
    private const int CellsPerRadius = 6, Side = (2 * CellsPerRadius) + 2;

    // For each cell: six moments of the weights, three complex sums each for signal and residual, and two products.
    private const int Moments = 0, OfSignal = 6, OfResidual = 12, Power = 18, Overlap = 19, Stride = 20;

    private readonly DirectSum sum;
    private readonly RowSums rows;
    private readonly Hypothesis[] hypotheses;
    private readonly double[][][] totals;
    private readonly double cellsPerWavelength;

    private StructureSums(DirectSum sum, Hypothesis[] hypotheses, double[][][] totals, double cellsPerWavelength) =>
        (this.sum, rows, this.hypotheses, this.totals, this.cellsPerWavelength) =
            (sum, new RowSums(sum, null), hypotheses, totals, cellsPerWavelength);

    /// <returns>For each hypothesis, Σ w s* r and Σ w |s|² with the structure projected out.</returns>
    public static (double Overlap, double Power)[] Measure(MeasurementOperator data, Explanation model,
        Hypothesis[] hypotheses, Job job)
    {
        if (hypotheses.Length == 0)
        {
            return [];
        }

        MeasurementEquation equation = data.EquationOf(model);
        Range[] parts = [.. Enumerable.Range(0, equation.PartCount).Select(equation.TimesOf)];
        double[][][] totals =
            Array.ConvertAll(parts, _ => Vectors.Zeros<double>(hypotheses.Length, Side * Side * Stride));
        double scale = CellsPerRadius / Math.Max(data.Samples.Extent.MaxU, data.Samples.Extent.MaxV);
        data.ForEachSlice(model, natural: true, parts, sum => new StructureSums(sum, hypotheses, totals, scale), job);
        return [.. hypotheses.Select((hypothesis, at) =>
        {
            double[] cells = totals.Select(part => part[at]).Aggregate((all, next) => Vectors.Sum(all, 1, next));
            data.Set.Processes.Sum(cells);
            (double Overlap, double Power)[] left = [.. cells.Chunk(Stride).Select(Project)];
            double power = Math.Max(0, left.Sum(cell => cell.Power));
            return (left.Sum(cell => cell.Overlap) + (hypothesis.IsInModel ? power : 0), power);
        })];
    }

    [MethodImpl(Hot)]
    public void Add(int part)
    {
        TimeSlice slice = sum.Slice;
        foreach ((int index, Hypothesis hypothesis) in hypotheses.Index())
        {
            rows.LoadSignal(hypothesis.Signal);
            sum.Select(new Emitter(hypothesis.Candidate.L, hypothesis.Candidate.M, Emitter.OneJansky));
            for (int group = 0; group < slice.GroupCount; group++)
            {
                sum.TurnTo(group);
                for (int row = group * Lanes; row < Math.Min(slice.RowCount, (group + 1) * Lanes); row++)
                {
                    AddRow(row, totals[part][index]);
                }
            }
        }
    }

    public void Dispose() => rows.Dispose();

    private static (double Overlap, double Power) Project(double[] cell)
    {
        double[] m = cell[Moments..OfSignal];
        var factor = new GramFactor([[m[0], m[1], m[2]], [m[1], m[3], m[4]], [m[2], m[4], m[5]]], 1e-4);
        (double overlap, double power) = (cell[Overlap], cell[Power]);
        foreach (int part in (int[])[0, 3])
        {
            double[] signal = cell[(OfSignal + part)..(OfSignal + part + 3)], taken = factor.Solve(signal);
            (overlap, power) =
                (overlap - Vectors.Dot(taken, cell.AsSpan(OfResidual + part, 3)), power - Vectors.Dot(taken, signal));
        }

        return (overlap, power);
    }

    [MethodImpl(Hot)]
    private void AddRow(int row, double[] cells)
    {
        TimeSlice slice = sum.Slice;
        float* weights = slice.Lane(slice.Weights, row), cos = (float*)sum.Cos + (row % Lanes), sin =
            (float*)sum.Sin + (row % Lanes);
        float* real = slice.Lane(slice.Real, row), imaginary = slice.Lane(slice.Imaginary, row);
        float* signalReal = slice.Lane(rows.SignalReal, row), signalImaginary = slice.Lane(rows.SignalImaginary, row);
        for (int channel = 0, at = 0; channel < slice.ChannelCount; channel++, at += Lanes)
        {
            if (weights[at] is > 0 and float weight)
            {
                double scale = cellsPerWavelength * slice.Chunk.FrequenciesHz[slice.FirstChannel + channel];
                double u = (slice.USeconds[row] * scale) + (Side / 2), v = (slice.VSeconds[row] * scale) + (Side / 2);
                (double du, double dv, var turn) = (u - (int)u, v - (int)v, new Complex(cos[at], -sin[at]));
                (Complex s, Complex r) = (new Complex(signalReal[at], signalImaginary[at]) * turn,
                    new Complex(real[at], imaginary[at]) * turn);
                Span<double> cell = cells.AsSpan((((int)u * Side) + (int)v) * Stride, Stride);
                ReadOnlySpan<double> levers = [weight, weight * du, weight * dv];
                for (int term = 0; term < 3; term++)
                {
                    cell[Moments + term] += levers[term];
                    cell[OfSignal + term] += levers[term] * s.Real;
                    cell[OfSignal + 3 + term] += levers[term] * s.Imaginary;
                    cell[OfResidual + term] += levers[term] * r.Real;
                    cell[OfResidual + 3 + term] += levers[term] * r.Imaginary;
                }

                cell[Moments + 3] += levers[1] * du;
                cell[Moments + 4] += levers[1] * dv;
                cell[Moments + 5] += levers[2] * dv;
                cell[Power] += weight * ((s.Real * s.Real) + (s.Imaginary * s.Imaginary));
                cell[Overlap] += weight * ((s.Real * r.Real) + (s.Imaginary * r.Imaginary));
            }
        }
    }
}
