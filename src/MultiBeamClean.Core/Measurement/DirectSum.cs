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
    private readonly NativeBuffer<Floats> memory;
    private readonly Floats* starts;
    private readonly double[] hours;
    private readonly IReadOnlyList<IDirectionTerm> terms;
    private readonly bool isPrecise;
    private Emitter emitter = null!;

    /// <param name="hours">From the middle of the observation to each of its times.</param>
    /// <param name="isPrecise">Takes every phase in double precision, as a simulation should.</param>
    public DirectSum(SampleChunk chunk, double[] hours, IReadOnlyList<IDirectionTerm> terms, bool isPrecise = false)
    {
        (Slice, this.hours, this.terms, this.isPrecise) = (new TimeSlice(chunk), hours, terms, isPrecise);
        int room = RoundUp(chunk.WidestRow + 1);
        memory = new NativeBuffer<Floats>((3L * room) + (4 * TimeSlice.MostRows / Lanes));
        starts = memory.Pointer + (3 * room);
        Cos = memory.Pointer;
        Sin = Cos + room;
        Fluxes = (float*)(Sin + room);
        Beam = Fluxes + room;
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
            if (one.Shape is PointShape && !isPrecise && Smearing is not { IsApplied: true })
            {
                AddPoint(sign, real, imaginary);
                continue;
            }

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
        if (isPrecise)
        {
            TurnPrecisely(lower, upper, hz);
        }
        else
        {
            foreach (ChannelRun run in Slice.Runs)
            {
                TurnRun(lower, upper, run);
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

    // The commonest sum by far, so its fringes go straight from the registers into it, as TurnRun would make them.
    [MethodImpl(Hot)]
    private void AddPoint(float sign, Floats* real, Floats* imaginary)
    {
        (int groups, nint count) = (Slice.GroupCount, Slice.ChannelCount);
        foreach (ChannelRun run in Slice.Runs)
        {
            // A loop of their own lets the processor work on the sines of several groups at once.
            for (int group = 0; group < groups; group++)
            {
                Vector256<double> lower = Delays(group * Lanes), upper = Delays((group * Lanes) + 4);
                Floats turns = FractionOfTurn(lower * run.MiddleHz, upper * run.MiddleHz);
                Floats step = FractionOfTurn(lower * run.StepHz, upper * run.StepHz);
                (starts[4 * group], starts[(4 * group) + 1]) = (CosOfTurns(turns) * sign, SinOfTurns(turns) * sign);
                (starts[(4 * group) + 2], starts[(4 * group) + 3]) = (CosOfTurns(step), SinOfTurns(step));
            }

            for (nint group = 0, at = run.Middle; group < groups; group++, at += count)
            {
                AddRun(starts + (4 * group), Fluxes + run.Middle, real + at, imaginary + at, run.Below, run.Above);
            }
        }
    }

    [MethodImpl(Inline)]
    private static void AddRun(Floats* start, float* fluxes, Floats* real, Floats* imaginary, nint below, nint above)
    {
        Floats ax = start[0], ay = start[1], c = start[2], s = start[3], bx = ax, by = ay, cx = ax, cy = ay;
        Rotate(ref bx, ref by, c, s);
        Rotate(ref cx, ref cy, c, -s);
        (c, s) = (Fma(c, c, -(s * s)), (c + c) * s);
        Floats dx = ax, dy = ay, back = -s;
        nint at = 0;
        for (; at < below; at += 2)
        {
            Rotate(ref dx, ref dy, c, back);
            AddChannel(fluxes + at, real + at, imaginary + at, ax, ay);
            AddChannel(fluxes + at + 1, real + at + 1, imaginary + at + 1, bx, by);
            AddChannel(fluxes - at - 1, real - at - 1, imaginary - at - 1, cx, cy);
            AddChannel(fluxes - at - 2, real - at - 2, imaginary - at - 2, dx, dy);
            Rotate(ref ax, ref ay, c, s);
            Rotate(ref bx, ref by, c, s);
            Rotate(ref cx, ref cy, c, back);
        }

        for (; at < above; at++)
        {
            AddChannel(fluxes + at, real + at, imaginary + at, ax, ay);
            Rotate(ref ax, ref ay, start[2], start[3]);
        }
    }

    [MethodImpl(Inline)]
    private static void AddChannel(float* flux, Floats* real, Floats* imaginary, Floats cos, Floats sin)
    {
        Floats size = Splat(*flux);
        *real = Fma(size, cos, *real);
        *imaginary = Fma(size, sin, *imaginary);
    }

    // Each channel follows from its neighbour by a rotation. Going both ways from the middle halves the rounding, and
    // four chains keep the processor from waiting on one.
    [MethodImpl(Hot)]
    private void TurnRun(Vector256<double> lower, Vector256<double> upper, ChannelRun run)
    {
        Floats turns = FractionOfTurn(lower * run.MiddleHz, upper * run.MiddleHz);
        Floats ax = CosOfTurns(turns), ay = SinOfTurns(turns);
        Floats* cos = Cos + run.Middle, sin = Sin + run.Middle;
        if (run.Below + run.Above == 1)
        {
            (*cos, *sin) = (ax, ay);
            return;
        }

        turns = FractionOfTurn(lower * run.StepHz, upper * run.StepHz);
        Floats c = CosOfTurns(turns), s = SinOfTurns(turns), bx = ax, by = ay, cx = ax, cy = ay;
        Rotate(ref bx, ref by, c, s);
        Rotate(ref cx, ref cy, c, -s);
        (c, s) = (Fma(c, c, -(s * s)), (c + c) * s);
        Floats dx = ax, dy = ay, back = -s;
        nint at = 0;
        for (; at < run.Below; at += 2)
        {
            Rotate(ref dx, ref dy, c, back);
            cos[at] = ax;
            cos[at + 1] = bx;
            cos[-at - 1] = cx;
            cos[-at - 2] = dx;
            sin[at] = ay;
            sin[at + 1] = by;
            sin[-at - 1] = cy;
            sin[-at - 2] = dy;
            Rotate(ref ax, ref ay, c, s);
            Rotate(ref bx, ref by, c, s);
            Rotate(ref cx, ref cy, c, back);
        }

        // After an odd count one more is written, which the next run replaces.
        for (; at < run.Above; at += 2)
        {
            cos[at] = ax;
            cos[at + 1] = bx;
            sin[at] = ay;
            sin[at + 1] = by;
            Rotate(ref ax, ref ay, c, s);
            Rotate(ref bx, ref by, c, s);
        }
    }

    [MethodImpl(Inline)]
    private static void Rotate(ref Floats x, ref Floats y, Floats cos, Floats sin)
    {
        Floats next = Fma(x, cos, -(y * sin));
        y = Fma(x, sin, y * cos);
        x = next;
    }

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
        Floats* cos = Cos, sin = Sin;
        var gaussian = emitter.Shape as GaussianShape;
        Floats exponent = gaussian is null
            ? default
            : GaussianShape.Exponent(gaussian.Moments, u * (float)(size * hz[0]), v * (float)(size * hz[0]));
        double perHz = 1 / hz[0];
        for (int channel = 0; channel < hz.Length; channel++)
        {
            float ratio = (float)(hz[channel] * perHz), scale = (float)(size * hz[channel]);
            Floats envelope = gaussian is null
                ? emitter.Shape.Visibility(u * scale, v * scale)
                : Decay(exponent * (ratio * ratio));
            cos[channel] *= envelope;
            sin[channel] *= envelope;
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
