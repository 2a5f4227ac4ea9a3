using MultiBeamClean.Instrument;
using MultiBeamClean.Model;

namespace MultiBeamClean.Measurement;

/// <summary>
/// V = g_p g_q* Σ A · S · E · exp(2πi φ) on the rows of a chunk, by direct sums. Residuals are those of the corrected
/// data, V / (g_p g_q*) less the sum, so that they image as the sky does.
/// </summary>
/// <param name="Hours">From the middle of the observation to each of its times.</param>
internal sealed unsafe record MeasurementEquation(double[] Hours, InstrumentModel Instrument)
{
    // Work is cut up by time alone, so that no sum depends on the number of threads.
    private const int MostParts = 64;

    /// <summary>If given, only these times are predicted, and the residuals of the others mean nothing.</summary>
    public Predicate<int>? AtTimes { get; init; }

    public int PartCount => Math.Min(MostParts, Hours.Length);

    /// <summary>For components on pixels, which must come out as they do through the grid.</summary>
    public MeasurementEquation Unsmeared => this with { Instrument = Instrument with { Smearing = null } };

    public static MeasurementEquation Of(VisibilitySet set, InstrumentModel instrument) =>
        new(Motion.HoursOf(set.Survey.TimesMjd), instrument);

    public Range TimesOf(int part) =>
        (int)((long)Hours.Length * part / PartCount)..(int)((long)Hours.Length * (part + 1) / PartCount);

    public DirectSum NewSum(SampleChunk chunk, bool isPrecise = false) =>
        new(chunk, Hours, Instrument.DirectionTerms, isPrecise) { Smearing = Instrument.Smearing };

    /// <summary>Sets the chunk's residuals to what the instrument would record of the emitters.</summary>
    public void Observe(SampleChunk chunk, Emitter[] emitters, Job job)
    {
        Array.Clear(chunk.Residuals);
        Add(chunk, chunk.Residuals, emitters, 1, isPrecise: true, job);
        ApplyGains(chunk, chunk.Residuals, 1, job);
    }

    /// <summary>Sets the chunk's residuals to its corrected data less the emitters.</summary>
    public void Subtract(SampleChunk chunk, Emitter[] emitters, Job job)
    {
        if (Instrument.Gains is null && emitters.Length > 0)
        {
            Add(chunk, chunk.Data, emitters, -1, isPrecise: false, job);
            return;
        }

        ApplyGains(chunk, chunk.Data, -1, job);
        SubtractMore(chunk, emitters, job);
    }

    /// <summary>Takes further emitters from the chunk's residuals.</summary>
    public void SubtractMore(SampleChunk chunk, Emitter[] emitters, Job job) =>
        Add(chunk, chunk.Residuals, emitters, -1, isPrecise: false, job);

    private void Add(SampleChunk chunk, ComplexFloat[] source, Emitter[] emitters, float sign, bool isPrecise, Job job)
    {
        ComplexFloat[] residuals = chunk.Residuals;
        job.For(emitters.Length == 0 ? 0 : PartCount, () => NewSum(chunk, isPrecise), (part, sum) =>
        {
            TimeSlice slice = sum.Slice;
            slice.ForEach(
                TimesOf(part),
                () =>
                {
                    if (AtTimes?.Invoke(slice.Time) != false)
                    {
                        slice.Load(source, slice.Real, slice.Imaginary);
                        sum.Add(emitters, sign, slice.Real, slice.Imaginary);
                        slice.Store(residuals);
                    }
                },
                job.Cancellation);
        });
    }

    private void ApplyGains(SampleChunk chunk, ComplexFloat[] source, int power, Job job)
    {
        ComplexFloat[] residuals = chunk.Residuals;
        job.For(MostParts, part =>
        {
            foreach (ref readonly ChunkRow row in chunk.Part(part, MostParts))
            {
                Span<ComplexFloat> values = residuals.AsSpan(row.FirstSample, row.ChannelCount);
                source.AsSpan(row.FirstSample, row.ChannelCount).CopyTo(values);
                Instrument.Gains?.Apply(row, values, power);
            }
        });
    }
}
