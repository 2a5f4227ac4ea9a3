using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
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
        double scale = CellsPerRadius / data.Samples.Extent.MaxUOrV;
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
                AddGroup(group, totals[part][index]);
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

    // A row stays in one cell for many channels, so its sums are kept in its lane until it leaves.
    [MethodImpl(Hot)]
    private void AddGroup(int group, double[] cells)
    {
        TimeSlice slice = sum.Slice;
        Floats* own = stackalloc Floats[Stride];
        Floats uPerHz = TimeSlice.Narrow(slice.USeconds + (group * Lanes)) * (float)cellsPerWavelength;
        Floats vPerHz = TimeSlice.Narrow(slice.VSeconds + (group * Lanes)) * (float)cellsPerWavelength;
        (Floats current, Floats middle, Floats last) = (default, Splat(Side / 2), Splat(Side - 1));
        for (int channel = 0, at = group * slice.ChannelCount; channel < slice.ChannelCount; channel++, at++)
        {
            Floats hz = Splat((float)slice.Chunk.FrequenciesHz[slice.FirstChannel + channel]);
            (Floats u, Floats v) = (Fma(uPerHz, hz, middle), Fma(vPerHz, hz, middle));
            Floats column = Vector256.ClampNative(Vector256.Floor(u), default, last);
            Floats row = Vector256.ClampNative(Vector256.Floor(v), default, last), cell = Fma(column, Splat(Side), row);
            if (channel > 0 && cell != current)
            {
                Flush(own, current, ~Vector256.Equals(cell, current).ExtractMostSignificantBits(), cells);
            }

            (current, Floats du, Floats dv) = (cell, u - column, v - row);
            (Floats weight, Floats cos, Floats sin) = (slice.Weights[at], sum.Cos[channel], sum.Sin[channel]);
            Floats signalReal = Fma(rows.SignalReal[at], cos, rows.SignalImaginary[at] * sin);
            Floats signalImaginary = Fma(rows.SignalImaginary[at], cos, -(rows.SignalReal[at] * sin));
            Floats real = Fma(slice.Real[at], cos, slice.Imaginary[at] * sin);
            Floats imaginary = Fma(slice.Imaginary[at], cos, -(slice.Real[at] * sin));
            for (int term = 0; term < 3; term++)
            {
                Floats lever = term == 0 ? weight : weight * (term == 1 ? du : dv);
                own[Moments + term] += lever;
                own[OfSignal + term] += lever * signalReal;
                own[OfSignal + 3 + term] += lever * signalImaginary;
                own[OfResidual + term] += lever * real;
                own[OfResidual + 3 + term] += lever * imaginary;
            }

            own[Moments + 3] += weight * du * du;
            own[Moments + 4] += weight * du * dv;
            own[Moments + 5] += weight * dv * dv;
            own[Power] += weight * Fma(signalReal, signalReal, signalImaginary * signalImaginary);
            own[Overlap] += weight * Fma(signalReal, real, signalImaginary * imaginary);
        }

        Flush(own, current, uint.MaxValue, cells);
    }

    [MethodImpl(Hot)]
    private static void Flush(Floats* own, Floats current, uint lanes, double[] cells)
    {
        for (int lane = 0; lane < Lanes; lane++)
        {
            if ((lanes & (1 << lane)) != 0)
            {
                Span<double> cell = cells.AsSpan((int)current[lane] * Stride, Stride);
                float* value = (float*)own + lane;
                for (int at = 0; at < cell.Length; at++, value += Lanes)
                {
                    (cell[at], *value) = (cell[at] + *value, 0);
                }
            }
        }
    }
}
