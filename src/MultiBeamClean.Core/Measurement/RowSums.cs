using System.Numerics;
using System.Runtime.CompilerServices;
using MultiBeamClean.Instrument;
using MultiBeamClean.Model;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Measurement;

/// <summary>The inner products of one row under natural weights, for a residual r, a model M and a signal s.</summary>
/// <param name="SignalPower">Σ w |s|².</param>
/// <param name="SignalResidual">Σ w s* r.</param>
/// <param name="ModelSignal">Σ w M* s.</param>
internal record struct SignalSums(double SignalPower, Complex SignalResidual, Complex ModelSignal);

/// <param name="ModelPower">Σ w |M|².</param>
/// <param name="ModelResidual">Σ w M* r.</param>
internal record struct ModelSums(double ModelPower, Complex ModelResidual);

/// <summary>Sums each row of a slice over its channels, as seen from the lower-numbered of its antennas.</summary>
internal sealed unsafe class RowSums : IDisposable
{
    private readonly DirectSum sum;
    private readonly GainTable? gains;
    private readonly NativeBuffer<Floats> memory;
    private readonly ComplexFloat[] corrected;

    public RowSums(DirectSum sum, GainTable? gains)
    {
        (this.sum, this.gains, corrected) = (sum, gains, new ComplexFloat[sum.Slice.Chunk.WidestRow]);
        memory = new NativeBuffer<Floats>(4L * Slice.Capacity);
        ModelReal = memory.Pointer;
        ModelImaginary = ModelReal + Slice.Capacity;
        SignalReal = ModelImaginary + Slice.Capacity;
        SignalImaginary = SignalReal + Slice.Capacity;
    }

    public Floats* ModelReal { get; }

    public Floats* ModelImaginary { get; }

    public Floats* SignalReal { get; }

    public Floats* SignalImaginary { get; }

    private TimeSlice Slice => sum.Slice;

    /// <summary>The model is the corrected data less the residual, however it was predicted.</summary>
    [MethodImpl(Hot)]
    public void LoadModel()
    {
        Slice.Load(Slice.Chunk.Data, ModelReal, ModelImaginary);
        for (int index = 0; gains is not null && index < Slice.RowCount; index++)
        {
            Span<ComplexFloat> values = corrected.AsSpan(0, Slice.ChannelCount);
            Slice.Chunk.Data.AsSpan(Slice.Row(index).FirstSample, values.Length).CopyTo(values);
            gains.Apply(Slice.Row(index), values, -1);
            float* real = Slice.Lane(ModelReal, index), imaginary = Slice.Lane(ModelImaginary, index);
            for (int channel = 0; channel < values.Length; channel++)
            {
                (real[channel * Lanes], imaginary[channel * Lanes]) = values[channel];
            }
        }

        for (int at = 0; at < Slice.VectorCount; at++)
        {
            ModelReal[at] -= Slice.Real[at];
            ModelImaginary[at] -= Slice.Imaginary[at];
        }
    }

    public void LoadSignal(ReadOnlySpan<Emitter> signal)
    {
        new Span<Floats>(SignalReal, Slice.VectorCount).Clear();
        new Span<Floats>(SignalImaginary, Slice.VectorCount).Clear();
        sum.Add(signal, 1, SignalReal, SignalImaginary);
    }

    [MethodImpl(Hot)]
    public void SumModel(Span<ModelSums> rows)
    {
        for (int group = 0, at = 0; group < Slice.GroupCount; group++)
        {
            Floats power = default, real = default, imaginary = default;
            for (int channel = 0; channel < Slice.ChannelCount; channel++, at++)
            {
                Floats weight = Slice.Weights[at], x = weight * ModelReal[at], y = weight * ModelImaginary[at];
                power += Fma(x, ModelReal[at], y * ModelImaginary[at]);
                real += Fma(x, Slice.Real[at], y * Slice.Imaginary[at]);
                imaginary += Fma(x, Slice.Imaginary[at], -(y * Slice.Real[at]));
            }

            for (int lane = 0, row = group * Lanes; lane < Lanes && row < Slice.RowCount; lane++, row++)
            {
                rows[row] = new ModelSums(power[lane], new Complex(real[lane], SenseOf(row) * imaginary[lane]));
            }
        }
    }

    [MethodImpl(Hot)]
    public void SumSignal(Span<SignalSums> rows)
    {
        for (int group = 0, at = 0; group < Slice.GroupCount; group++)
        {
            Floats power = default, real = default, imaginary = default, modelReal = default, modelImaginary = default;
            for (int channel = 0; channel < Slice.ChannelCount; channel++, at++)
            {
                Floats x = Slice.Weights[at] * SignalReal[at], y = Slice.Weights[at] * SignalImaginary[at];
                power += Fma(x, SignalReal[at], y * SignalImaginary[at]);
                real += Fma(x, Slice.Real[at], y * Slice.Imaginary[at]);
                imaginary += Fma(x, Slice.Imaginary[at], -(y * Slice.Real[at]));
                modelReal += Fma(x, ModelReal[at], y * ModelImaginary[at]);
                modelImaginary += Fma(y, ModelReal[at], -(x * ModelImaginary[at]));
            }

            for (int lane = 0, row = group * Lanes; lane < Lanes && row < Slice.RowCount; lane++, row++)
            {
                int sense = SenseOf(row);
                rows[row] = new SignalSums(
                    power[lane],
                    new Complex(real[lane], sense * imaginary[lane]),
                    new Complex(modelReal[lane], sense * modelImaginary[lane]));
            }
        }
    }

    public void Dispose() => memory.Dispose();

    private int SenseOf(int row) => Slice.Row(row).Antenna1 < Slice.Row(row).Antenna2 ? 1 : -1;
}
