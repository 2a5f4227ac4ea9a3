using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using MultiBeamClean.Model;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Measurement;

/// <param name="Sources">One for each emitter.</param>
/// <param name="Power">Σ W |r|² at each time.</param>
/// <param name="Counts">The samples with weight at each time.</param>
internal sealed record ProbeSums(SourceSums[] Sources, double[] Power, double[] Counts);

/// <summary>Measures the residual visibilities at given sources, integration by integration.</summary>
internal sealed unsafe class SourceProbe : ISliceConsumer
{
    // Moments of the baselines: two of the first order, three of the second and five of the fourth.
    private const int PlaceGradient = 0, Second = 2, SizeGradient = 5, Fourth = 8, Quadrature = 13;
    private const int FluxGradient = 14, FluxStiffness = 15, MomentCount = 16;

    private readonly DirectSum sum;
    private readonly Emitter[] emitters;
    private readonly ProbeSums sums;
    private readonly double[][][] totals;
    private readonly NativeBuffer<Floats> memory;
    private readonly int room;

    // The terms and the frequencies in GHz, with room for a vector to overrun the last channel.
    private readonly float[][] spectra;
    private readonly float[] gigahertz;

    // Each emitter's moments over the slices of one time, and where they belong once that time is complete.
    private readonly double[] pending;
    private (int Time, int Part, double Hours) open = (-1, 0, 0);

    private SourceProbe(DirectSum sum, Emitter[] emitters, double[][] spectra, ProbeSums sums, double[][][] totals)
    {
        (this.sum, this.emitters, this.sums, this.totals) = (sum, emitters, sums, totals);
        this.spectra = Array.ConvertAll(
            spectra, term => (float[])[.. Array.ConvertAll(term, value => (float)value), .. new float[Lanes]]);
        gigahertz = Array.ConvertAll(sum.Slice.Chunk.FrequenciesHz, hz => (float)(hz / 1e9));
        (room, pending) = (RoundUp(sum.Slice.Chunk.WidestRow), new double[emitters.Length * MomentCount]);
        memory = new NativeBuffer<Floats>(MomentCount + (3L * room));
    }

    /// <summary>How many sources one pass has the memory for.</summary>
    public static int MostSources(MeasurementOperator data, int termCount)
    {
        int parts = MeasurementEquation.Of(data.Set, Instrument.InstrumentModel.Perfect).PartCount;
        double count = data.Memory.SumBytes / SourceSums.Bytes(data.Set.IntegrationCount, termCount, parts);
        return (int)data.Set.Processes.Min(Math.Clamp(count, 1, int.MaxValue));
    }

    /// <param name="spectra">The terms F_p, as [term][channel].</param>
    public static ProbeSums Measure(
        MeasurementOperator data, Explanation model, Emitter[] emitters, double[][] spectra, bool natural, Job job)
    {
        (int timeCount, MeasurementEquation equation) = (data.Set.IntegrationCount, data.EquationOf(model));
        Range[] parts = [.. Enumerable.Range(0, equation.PartCount).Select(equation.TimesOf)];
        double bytes = (double)emitters.Length * SourceSums.Bytes(timeCount, spectra.Length, parts.Length);
        MemoryBudget.Require(
            job, bytes, Invariant($"Measuring {emitters.Length} sources"), "Average in time, or raise -MemoryLimit.");
        var sums = new ProbeSums(
            Array.ConvertAll(emitters, _ => new SourceSums(timeCount, spectra.Length)),
            new double[timeCount],
            new double[timeCount]);
        double[][][] totals = Array.ConvertAll(
            parts, _ => Array.ConvertAll(emitters, _ => new double[SourceSums.TotalCount(spectra.Length)]));
        data.ForEachSlice(model, natural, parts, sum => new SourceProbe(sum, emitters, spectra, sums, totals), job);
        foreach ((int at, SourceSums source) in sums.Sources.Index())
        {
            Array.ForEach(totals, part => Vectors.AddScaled(source.Totals, 1.0, part[at]));
            data.Set.Processes.Sum(source.Totals);
            data.Set.Processes.Sum(source.ByTime);
        }

        data.Set.Processes.Sum(sums.Power);
        data.Set.Processes.Sum(sums.Counts);
        return sums;
    }

    [MethodImpl(Hot)]
    public void Add(int part)
    {
        TimeSlice slice = sum.Slice;
        Floats power = default, count = default;
        for (int at = 0; at < slice.VectorCount; at++)
        {
            (Floats weight, Floats real, Floats imaginary) = (slice.Weights[at], slice.Real[at], slice.Imaginary[at]);
            (slice.Real[at], slice.Imaginary[at]) = (weight * real, weight * imaginary);
            power += Fma(slice.Real[at], real, slice.Imaginary[at] * imaginary);
            count += Vector256.GreaterThan(weight, Floats.Zero) & Floats.One;
        }

        sums.Power[slice.Time] += Vector256.Sum(power);
        sums.Counts[slice.Time] += Vector256.Sum(count);
        if (open.Time != slice.Time)
        {
            CompleteTime();
            open = (slice.Time, part, sum.Hours);
        }

        for (int at = 0; at < emitters.Length; at++)
        {
            sum.Select(emitters[at]);
            Accumulate();
            Reduce(pending.AsSpan(at * MomentCount, MomentCount), sums.Sources[at].At(slice.Time), totals[part][at]);
        }
    }

    public void Dispose()
    {
        CompleteTime();
        memory.Dispose();
    }

    // Baselines are in microseconds and frequencies in GHz here, which keeps fourth powers within single precision.
    [MethodImpl(Hot)]
    private void Accumulate()
    {
        TimeSlice slice = sum.Slice;
        nint count = slice.ChannelCount;
        Floats* moments = memory.Pointer, along = moments + MomentCount, weighted = along + room;
        Floats* cos = sum.Cos, sin = sum.Sin;
        float* levers = (float*)(weighted + room), levers2 = levers + room, beam = sum.Beam;
        float* levers3 = levers2 + room, levers4 = levers3 + room;
        new Span<Floats>(moments, MomentCount + RoundUp((int)count)).Clear();
        new Span<Floats>(weighted, RoundUp((int)count)).Clear();
        for (int channel = 0; channel < count; channel += Lanes)
        {
            Floats frequency = Vector256.Create(gigahertz, slice.FirstChannel + channel);
            Floats first = At(sum.Fluxes + channel) * frequency, second = first * frequency;
            (At(levers + channel), At(levers2 + channel)) = (first, first * first);
            (At(levers3 + channel), At(levers4 + channel)) = (second, second * second);
        }

        (double l, double m, double nMinusOne) = sum.Position;
        for (int group = 0; group < slice.GroupCount; group++)
        {
            sum.TurnTo(group);
            Floats* real = slice.Real + (group * count), imaginary = slice.Imaginary + (group * count);
            Floats* weights = slice.Weights + (group * count);
            Floats shift = default, stiffness = default, swell = default, rigidity = default, quadrature = default;
            for (nint channel = 0; channel < count; channel++)
            {
                (Floats c, Floats s) = (cos[channel], sin[channel]);
                Floats inPhase = Fma(imaginary[channel], s, real[channel] * c);
                Floats across = Fma(imaginary[channel], c, -(real[channel] * s));
                Floats weight = weights[channel] * Fma(c, c, s * s);
                along[channel] += inPhase;
                weighted[channel] += weight;
                quadrature = Fma(across, Splat(beam[channel]), quadrature);
                shift = Fma(across, Splat(levers[channel]), shift);
                stiffness = Fma(weight, Splat(levers2[channel]), stiffness);
                swell = Fma(inPhase, Splat(levers3[channel]), swell);
                rigidity = Fma(weight, Splat(levers4[channel]), rigidity);
            }

            Floats tilt =
                TimeSlice.Narrow(slice.WSeconds + (group * Lanes)) * (float)(1e6 / Math.Max(0.01, 1 + nMinusOne));
            Floats u = (TimeSlice.Narrow(slice.USeconds + (group * Lanes)) * 1e6f) - (tilt * (float)l);
            Floats v = (TimeSlice.Narrow(slice.VSeconds + (group * Lanes)) * 1e6f) - (tilt * (float)m);
            (Floats uu, Floats uv, Floats vv) = (u * u, u * v, v * v);
            moments[PlaceGradient] += shift * u;
            moments[PlaceGradient + 1] += shift * v;
            moments[Second] += stiffness * uu;
            moments[Second + 1] += stiffness * uv;
            moments[Second + 2] += stiffness * vv;
            moments[SizeGradient] += swell * uu;
            moments[SizeGradient + 1] += swell * uv;
            moments[SizeGradient + 2] += swell * vv;
            moments[Fourth] += rigidity * uu * uu;
            moments[Fourth + 1] += rigidity * uu * uv;
            moments[Fourth + 2] += rigidity * uu * vv;
            moments[Fourth + 3] += rigidity * uv * vv;
            moments[Fourth + 4] += rigidity * vv * vv;
            moments[Quadrature] += quadrature;
        }
    }

    // From rows in the lanes to channels in the lanes, and then to single sums.
    [MethodImpl(Hot)]
    private void Reduce(Span<double> moments, Span<double> atTime, Span<double> total)
    {
        (int count, int first, int terms) = (sum.Slice.ChannelCount, sum.Slice.FirstChannel, spectra.Length);
        Floats* ofRows = memory.Pointer, along = ofRows + MomentCount, weighted = along + room;
        Floats allWeight = default;
        for (int channel = 0; channel < count; channel += Lanes)
        {
            (Floats real, Floats weight) = (SumEach(along + channel), SumEach(weighted + channel));
            (Floats beam, Floats flux) = (At(sum.Beam + channel), At(sum.Fluxes + channel));
            ofRows[FluxGradient] += real * flux;
            ofRows[FluxStiffness] += weight * flux * flux;
            along[channel] = real * beam;
            allWeight += weighted[channel] = weight * beam * beam;
        }

        atTime[terms] += Vector256.Sum(ofRows[Quadrature]);
        atTime[terms + 1] += Vector256.Sum(allWeight);
        Span<double> overlaps = SourceSums.Overlaps(total);
        for (int p = 0; p < terms; p++)
        {
            Floats real = default;
            for (int channel = 0; channel < count; channel += Lanes)
            {
                real = Fma(along[channel], Vector256.Create(spectra[p], first + channel), real);
            }

            atTime[p] += Vector256.Sum(real);
            for (int q = 0; q <= p; q++)
            {
                Floats overlap = default;
                for (int channel = 0; channel < count; channel += Lanes)
                {
                    Floats own = weighted[channel] * Vector256.Create(spectra[p], first + channel);
                    overlap = Fma(own, Vector256.Create(spectra[q], first + channel), overlap);
                }

                overlaps[(q * terms) + p] = overlaps[(p * terms) + q] += Vector256.Sum(overlap);
            }
        }

        (ofRows[0], ofRows[1]) = (SumEach(ofRows), SumEach(ofRows + Lanes));
        for (int moment = 0; moment < MomentCount; moment++)
        {
            moments[moment] += ((float*)ofRows)[moment];
        }
    }

    private void CompleteTime()
    {
        for (int at = 0; at < emitters.Length; at++)
        {
            Span<double> moments = pending.AsSpan(at * MomentCount, MomentCount);
            if (moments[FluxStiffness] > 0)
            {
                AddPlace(moments, SourceSums.Place(totals[open.Part][at]));
                double perJy = Math.Sqrt(sums.Sources[at].At(open.Time)[^1] / moments[FluxStiffness]);
                AddSize(emitters[at], moments, perJy, totals[open.Part][at]);
            }

            moments.Clear();
        }
    }

    [MethodImpl(Hot)]
    private void AddPlace(ReadOnlySpan<double> moments, Span<double> block)
    {
        const int Count = SourceSums.GeometryCount;
        const double Radians = Math.Tau * 1e3;
        for (int row = 0; row < Count; row++)
        {
            double lever = Radians * (row < 2 ? 1 : open.Hours);
            block[(Count * Count) + row] += lever * moments[PlaceGradient + (row % 2)];
            for (int column = 0; column < Count; column++)
            {
                double other = Radians * (column < 2 ? 1 : open.Hours);
                block[(row * Count) + column] += lever * other * moments[Second + (row % 2) + (column % 2)];
            }
        }
    }

    // The flux at this time is projected out, so that a curve and a size do not have to mend each other in turns.
    [MethodImpl(Hot)]
    private void AddSize(Emitter emitter, ReadOnlySpan<double> moments, double perJy, Span<double> total)
    {
        (double gradient, double stiffness) = (moments[FluxGradient], moments[FluxStiffness]);
        const int Count = SourceSums.GeometryCount;
        const double Exponent = -2 * Math.PI * Math.PI * 1e6;
        (double size, Ellipse extent) = (emitter.Motion.SizeAt(open.Hours), emitter.Shape.Extent);
        (double a, double b) = (Exponent * size * size, Exponent * 2 * size * open.Hours);

        // The slope of ln E in each parameter, as multiples of u², uv and v².
        ReadOnlySpan<double> slopes = [a, 0, 0, 0, 2 * a, 0, 0, 0, a, b * extent.LL, 2 * b * extent.LM, b * extent.MM];
        Span<double> block = SourceSums.Size(total), coupling = SourceSums.Coupling(total);
        Span<double> mixed = SourceSums.Size(total, 1), steady = SourceSums.Size(total, 2);
        coupling[Count] += stiffness;
        for (int at = 0; at < slopes.Length; at++)
        {
            (int row, int i) = Math.DivRem(at, 3);
            double withFlux = moments[Second + i];
            coupling[row] += slopes[at] * withFlux;
            double pull = slopes[at] * (moments[SizeGradient + i] - (withFlux * gradient / stiffness));
            block[(Count * Count) + row] += pull;
            mixed[(Count * Count) + row] += perJy * pull;
            for (int other = 0; other < slopes.Length && slopes[at] != 0; other++)
            {
                (int column, int j) = Math.DivRem(other, 3);
                double overlap = slopes[at] * slopes[other]
                    * (moments[Fourth + i + j] - (withFlux * moments[Second + j] / stiffness));
                block[(row * Count) + column] += overlap;
                mixed[(row * Count) + column] += perJy * overlap;
                steady[(row * Count) + column] += perJy * perJy * overlap;
            }
        }
    }
}
