using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using MultiBeamClean.Instrument;
using MultiBeamClean.Model;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Measurement;

/// <summary>
/// One thread's evaluation of A · S · E · exp(2πi φ) on a slice: exact for any shape at any position.
/// </summary>
internal sealed unsafe class DirectSum : IDisposable
{
    // Evenly spaced channels follow from each other by one rotation. Rounding stays below 1e-5 over so many.
    private const int RunChannels = 8;
    private const double EvenHz = 1e-3;

    private readonly NativeBuffer<Floats> memory;
    private readonly double[] hours;
    private readonly IReadOnlyList<IDirectionTerm> terms;
    private readonly bool isPrecise;
    private Emitter emitter = null!;

    /// <param name="hours">From the middle of the observation to each of its times.</param>
    /// <param name="isPrecise">Takes every phase in double precision, as a simulation should.</param>
    public DirectSum(SampleChunk chunk, double[] hours, IReadOnlyList<IDirectionTerm> terms, bool isPrecise = false)
    {
        (Slice, this.hours, this.terms, this.isPrecise) = (new TimeSlice(chunk), hours, terms, isPrecise);
        memory = new NativeBuffer<Floats>(3L * chunk.WidestRow);
        Cos = memory.Pointer;
        Sin = Cos + chunk.WidestRow;
        Fluxes = (float*)(Sin + chunk.WidestRow);
        Beam = Fluxes + chunk.WidestRow;
    }

    public TimeSlice Slice { get; }

    public Smearing? Smearing { get; init; }

    public double Hours => hours[Slice.Time];

    /// <summary>Where the emitter is at the slice's time.</summary>
    public (double L, double M, double NMinusOne) Position { get; private set; }

    /// <summary>A · S for each channel.</summary>
    public float* Fluxes { get; }

    /// <summary>A for each channel.</summary>
    public float* Beam { get; }

    /// <summary>E · exp(2πi φ) for each channel of the group last turned to.</summary>
    public Floats* Cos { get; }

    public Floats* Sin { get; }

    public void Select(Emitter selected)
    {
        emitter = selected;
        (double l, double m) =
            (emitter.L + (emitter.Motion.LPerHour * Hours), emitter.M + (emitter.Motion.MPerHour * Hours));
        Position = (l, m, SkyDirection.NMinusOne(l, m));
        Span<float> fluxes = new(Fluxes, Slice.ChannelCount), beam = new(Beam, Slice.ChannelCount);
        emitter.Spectrum(Slice.Time, Slice.FirstChannel, fluxes);
        beam.Fill(1);
        for (int term = 0; term < terms.Count; term++)
        {
            terms[term].Apply(l, m, Slice.Time, Slice.FirstChannel, beam);
        }

        for (int channel = 0; terms.Count > 0 && channel < beam.Length; channel++)
        {
            fluxes[channel] *= beam[channel];
        }
    }

    /// <summary>Adds sign × the emitters' visibilities to arrays laid out as the slice's are.</summary>
    [MethodImpl(Hot)]
    public void Add(ReadOnlySpan<Emitter> emitters, float sign, Floats* real, Floats* imaginary)
    {
        (nint count, int groups) = (Slice.ChannelCount, Slice.GroupCount);
        Floats* cos = Cos, sin = Sin;
        float* fluxes = Fluxes;
        foreach (Emitter one in emitters)
        {
            Select(one);
            for (int group = 0; group < groups; group++)
            {
                TurnTo(group);
                Floats* x = real + (group * count), y = imaginary + (group * count);
                for (nint channel = 0; channel < count; channel++)
                {
                    Floats flux = Splat(sign * fluxes[channel]);
                    x[channel] = Fma(flux, cos[channel], x[channel]);
                    y[channel] = Fma(flux, sin[channel], y[channel]);
                }
            }
        }
    }

    /// <summary>Fills <see cref="Cos"/> and <see cref="Sin"/> for the selected emitter and one group of rows.</summary>
    [MethodImpl(Hot)]
    public void TurnTo(int group)
    {
        Vector256<double> lower = Delays(group * Lanes), upper = Delays((group * Lanes) + 4);
        ReadOnlySpan<double> hz = Slice.Chunk.FrequenciesHz.AsSpan(Slice.FirstChannel, Slice.ChannelCount);
        Floats* cos = Cos, sin = Sin;
        if (isPrecise)
        {
            TurnPrecisely(lower, upper, hz);
        }
        else
        {
            double stepHz = hz.Length > 1 ? hz[1] - hz[0] : 0;
            Floats step = FractionOfTurn(lower * stepHz, upper * stepHz);
            (Floats stepCos, Floats stepSin) = (CosOfTurns(step), SinOfTurns(step));
            for (int channel = 0; channel < hz.Length;)
            {
                Floats turns = FractionOfTurn(lower * hz[channel], upper * hz[channel]);
                Floats x = cos[channel] = CosOfTurns(turns), y = sin[channel] = SinOfTurns(turns);
                int end = Math.Min(hz.Length, channel + RunChannels);
                for (channel++; channel < end && Math.Abs(hz[channel] - hz[channel - 1] - stepHz) < EvenHz; channel++)
                {
                    Floats next = Fma(x, stepCos, -(y * stepSin));
                    y = sin[channel] = Fma(x, stepSin, y * stepCos);
                    x = cos[channel] = next;
                }
            }
        }

        if (emitter.Shape is not PointShape)
        {
            Taper(group, hz);
        }

        if (Smearing is { IsApplied: true })
        {
            Smear(Smearing, group, Vector256.Narrow(lower, upper), hz);
        }
    }

    public void Dispose()
    {
        memory.Dispose();
        Slice.Dispose();
    }

    [MethodImpl(Inline)]
    private Vector256<double> Delays(int row) =>
        (Vector256.Load(Slice.USeconds + row) * Position.L)
        + (Vector256.Load(Slice.VSeconds + row) * Position.M)
        + (Vector256.Load(Slice.WSeconds + row) * Position.NMinusOne);

    [MethodImpl(Hot)]
    private void TurnPrecisely(Vector256<double> lower, Vector256<double> upper, ReadOnlySpan<double> hz)
    {
        for (int channel = 0; channel < hz.Length; channel++)
        {
            Vector256<double> first = lower * hz[channel], second = upper * hz[channel];
            (Vector256<double> sin1, Vector256<double> cos1) =
                Vector256.SinCos((first - Vector256.Round(first)) * Math.Tau);
            (Vector256<double> sin2, Vector256<double> cos2) =
                Vector256.SinCos((second - Vector256.Round(second)) * Math.Tau);
            (Cos[channel], Sin[channel]) = (Vector256.Narrow(cos1, cos2), Vector256.Narrow(sin1, sin2));
        }
    }

    [MethodImpl(Hot)]
    private void Taper(int group, ReadOnlySpan<double> hz)
    {
        Floats u = TimeSlice.Narrow(Slice.USeconds + (group * Lanes)), v =
            TimeSlice.Narrow(Slice.VSeconds + (group * Lanes));
        double size = emitter.Motion.SizeAt(Hours);
        for (int channel = 0; channel < hz.Length; channel++)
        {
            float scale = (float)(size * hz[channel]);
            Floats envelope = emitter.Shape.Visibility(u * scale, v * scale);
            Cos[channel] *= envelope;
            Sin[channel] *= envelope;
        }
    }

    // The mean of a fringe over a channel, and over an integration in which it turns evenly.
    [MethodImpl(Hot)]
    private void Smear(Smearing smearing, int group, Floats delays, ReadOnlySpan<double> hz)
    {
        (double byU, double byV, double byW) = smearing.SweepOf(Position.L, Position.M);
        Floats sweeps = (TimeSlice.Narrow(Slice.USeconds + (group * Lanes)) * (float)byU)
            + (TimeSlice.Narrow(Slice.VSeconds + (group * Lanes)) * (float)byV)
            + (TimeSlice.Narrow(Slice.WSeconds + (group * Lanes)) * (float)byW);
        (double lastWidthHz, Floats ofChannel) = (0, Floats.One);
        for (int channel = 0; channel < hz.Length; channel++)
        {
            double widthHz = smearing.InFrequency ? smearing.WidthsHz[Slice.FirstChannel + channel] : 0;
            ofChannel = widthHz == lastWidthHz ? ofChannel : MeanOver(delays * (float)widthHz);
            Floats envelope = smearing.InTime ? ofChannel * MeanOver(sweeps * (float)hz[channel]) : ofChannel;
            (Cos[channel], Sin[channel], lastWidthHz) = (Cos[channel] * envelope, Sin[channel] * envelope, widthHz);
        }
    }

    [MethodImpl(Inline)]
    private static Floats MeanOver(Floats turns)
    {
        Floats half = Vector256.MaxNative(Vector256.Abs(turns), Splat(1e-6f)) * 0.5f;
        return SinOfTurns(half - Vector256.Round(half)) / (half * MathF.Tau);
    }
}
