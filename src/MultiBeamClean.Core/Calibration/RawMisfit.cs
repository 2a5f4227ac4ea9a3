using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;

namespace MultiBeamClean.Calibration;

/// <summary>
/// Σ w |V − g_p g_q* M|², by which gains are compared. The residuals of corrected data would not do: larger amplitudes
/// shrink their noise, and would always seem better.
/// </summary>
internal sealed unsafe class RawMisfit(TimeSlice slice, GainTable? gains, double[] sums) : ISliceConsumer
{
    private readonly ComplexFloat[] factors = new ComplexFloat[slice.Chunk.WidestRow];

    public static double Of(MeasurementOperator data, Explanation model, Job job)
    {
        MeasurementEquation equation = data.EquationOf(model);
        Range[] parts = [.. Enumerable.Range(0, equation.PartCount).Select(equation.TimesOf)];
        var sums = new double[parts.Length];
        data.ForEachSlice(model, natural: true, parts, sum => new RawMisfit(sum.Slice, model.Instrument.Gains, sums),
            job);
        data.Set.Processes.Sum(sums);
        return sums.Sum();
    }

    [MethodImpl(Simd.Hot)]
    public void Add(int part)
    {
        Span<ComplexFloat> own = factors.AsSpan(0, slice.ChannelCount);
        for (int row = 0; gains is not null && row < slice.RowCount; row++)
        {
            own.Fill(new ComplexFloat(1, 0));
            gains.Apply(slice.Row(row), own, 1);
            float* weight = slice.Lane(slice.Weights, row);
            foreach ((float real, float imaginary) in own)
            {
                *weight *= (real * real) + (imaginary * imaginary);
                weight += Simd.Lanes;
            }
        }

        Floats total = default;
        for (int at = 0; at < slice.VectorCount; at++)
        {
            total +=
                slice.Weights[at] * Simd.Fma(slice.Real[at], slice.Real[at], slice.Imaginary[at] * slice.Imaginary[at]);
        }

        sums[part] += Vector256.Sum(total);
    }

    public void Dispose()
    {
        // It holds nothing that needs giving back.
    }
}
