using System.Runtime.CompilerServices;

namespace MultiBeamClean.Samples;

/// <summary>
/// The natural weight that falls in each Fourier cell of the unpadded image, and from it the imaging weights.
/// The same pass finds which samples the image's cell can represent, and how far they reach.
/// </summary>
internal sealed class WeightDensity
{
    private const int MostParts = 4;

    private readonly ImageGeometry geometry;
    private readonly Weighting weighting;
    private readonly Taper? taper;
    private readonly int halfU, cellsV;
    private Tally[] parts;
    private float[] factors = [];

    public WeightDensity(VisibilitySet set, ImageGeometry geometry, Weighting weighting, Taper? taper, Job job)
    {
        (this.geometry, this.weighting, this.taper) = (geometry, weighting, taper);
        double reach = Math.Min(0.5, set.MaxUvWavelengths * geometry.Cell.Radians);
        (halfU, cellsV) = ((int)(reach * geometry.Width) + 2, (int)(reach * geometry.Height) + 2);
        int cellCount = weighting == Weighting.Natural ? 0 : 2 * halfU * cellsV;
        parts = [.. Enumerable.Range(0, Math.Min(job.ThreadCount, MostParts)).Select(_ => new Tally(cellCount, set.Survey))];
        (TimeWeights, ChannelWeights) = (parts[0].ByTime, parts[0].ByChannel);
    }

    public UvwExtent Extent { get; private set; }

    /// <summary>The samples whose fringes are finer than two pixels.</summary>
    public long UnsampledCount { get; private set; }

    /// <summary>The natural weight at each time, as a share of the whole.</summary>
    public double[] TimeWeights { get; }

    public double[] ChannelWeights { get; }

    /// <summary>Brings the mean natural weight to 1, so that single precision serves whatever scale the file uses.</summary>
    public double NaturalScale { get; private set; }

    public void Add(SampleChunk chunk, Job job) => job.For(parts.Length, part => Add(chunk, chunk.Part(part, parts.Length), parts[part], job.Cancellation));

    public void Complete(double robust, VisibilitySet set)
    {
        IProcessGroup processes = set.Processes;
        double[] Total(Func<Tally, double[]> sums)
        {
            foreach (Tally part in parts.Skip(1))
            {
                Vectors.AddScaled(sums(parts[0]), 1.0, sums(part));
            }

            processes.Sum(sums(parts[0]));
            return sums(parts[0]);
        }

        double[] density = Total(part => part.ByCell);
        double total = Total(part => part.ByTime).Sum();
        Vectors.Scaled(TimeWeights, 1 / total).CopyTo(TimeWeights, 0);
        Vectors.Scaled(Total(part => part.ByChannel), 1 / total).CopyTo(ChannelWeights, 0);
        UnsampledCount = (long)processes.Gather([parts.Sum(part => part.Unsampled)]).Sum();
        Extent = new UvwExtent(processes.Max(parts.Max(part => part.MaxU)), processes.Max(parts.Max(part => part.MaxV)), processes.Max(parts.Max(part => part.MaxW)));
        NaturalScale = (set.SampleCount - UnsampledCount) / total;
        factors = Factors(density, Vectors.Dot(density, density) / total, robust);
        parts = [];
    }

    /// <summary>Sets the imaging weights of a chunk that has just been loaded, and scales its natural ones.</summary>
    public void Weigh(SampleChunk chunk, Job job)
    {
        int partCount = job.ThreadCount + (chunk.SampleCount >> 22);
        float[] imagingWeights = chunk.ImagingWeights;
        job.For(partCount, part => Weigh(chunk, chunk.Part(part, partCount), imagingWeights));
    }

    [MethodImpl(Simd.Hot)]
    private float[] Factors(double[] density, double typicalDensity, double robust)
    {
        double softening = weighting == Weighting.Uniform ? 0 : typicalDensity / Math.Pow(5 * Math.Pow(10, -robust), 2);
        var result = new float[density.Length];
        for (int cell = 0; cell < density.Length; cell++)
        {
            result[cell] = density[cell] > 0 ? (float)((softening + typicalDensity) / (softening + density[cell])) : 0;
        }

        return result;
    }

    [MethodImpl(Simd.Hot)]
    private void Add(SampleChunk chunk, ReadOnlySpan<ChunkRow> rows, Tally tally, CancellationToken cancellation)
    {
        double[] byCell = tally.ByCell;
        foreach (ref readonly ChunkRow row in rows)
        {
            cancellation.ThrowIfCancellationRequested();
            (double limitHz, double uPerHz, double vPerHz) = Scales(row);
            ReadOnlySpan<float> weights = chunk.NaturalWeights.AsSpan(row.FirstSample, row.ChannelCount);
            ReadOnlySpan<double> frequenciesHz = chunk.FrequenciesHz.AsSpan(row.FirstChannel, weights.Length);
            Span<double> byChannel = tally.ByChannel.AsSpan(row.FirstChannel, weights.Length);
            double sum = 0, highestHz = 0;
            for (int channel = 0; channel < weights.Length; channel++)
            {
                double weight = weights[channel], frequencyHz = frequenciesHz[channel];
                if (weight > 0 && frequencyHz >= limitHz)
                {
                    tally.Unsampled++;
                }
                else if (weight != 0 && frequencyHz < limitHz)
                {
                    // A flagged sample has no weight, but the grid must reach it for its residual to be known.
                    weight = double.MaxNative(weight, 0);
                    sum += weight;
                    byChannel[channel] += weight;
                    highestHz = double.MaxNative(highestHz, frequencyHz);
                    if (byCell.Length > 0)
                    {
                        byCell[CellOf(uPerHz, vPerHz, frequencyHz)] += weight;
                    }
                }
            }

            tally.ByTime[row.Time] += sum;
            tally.MaxU = Math.Max(tally.MaxU, Math.Abs(row.USeconds) * highestHz);
            tally.MaxV = Math.Max(tally.MaxV, row.VSeconds * highestHz);
            tally.MaxW = Math.Max(tally.MaxW, Math.Abs(row.WSeconds) * highestHz);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Weigh(SampleChunk chunk, ReadOnlySpan<ChunkRow> rows, float[] imagingWeights)
    {
        (double scale, float[] byCell) = (NaturalScale, factors);
        foreach (ref readonly ChunkRow row in rows)
        {
            (double limitHz, double uPerHz, double vPerHz) = Scales(row);
            Span<float> natural = chunk.NaturalWeights.AsSpan(row.FirstSample, row.ChannelCount), imaging = imagingWeights.AsSpan(row.FirstSample, natural.Length);
            ReadOnlySpan<double> frequenciesHz = chunk.FrequenciesHz.AsSpan(row.FirstChannel, natural.Length);
            for (int channel = 0; channel < natural.Length; channel++)
            {
                float weight = natural[channel] = frequenciesHz[channel] < limitHz ? (float)(natural[channel] * scale) : 0;
                imaging[channel] = weight > 0 && byCell.Length > 0
                    ? weight * byCell[CellOf(uPerHz, vPerHz, frequenciesHz[channel])] : float.MaxNative(weight, 0);
            }

            taper?.Apply(row, frequenciesHz, imaging);
        }
    }

    [MethodImpl(Simd.Inline)]
    private (double LimitHz, double UPerHz, double VPerHz) Scales(in ChunkRow row)
    {
        double cell = geometry.Cell.Radians;
        return (0.5 / (cell * Math.Max(Math.Abs(row.USeconds), Math.Abs(row.VSeconds))), row.USeconds * cell * geometry.Width, row.VSeconds * cell * geometry.Height);
    }

    [MethodImpl(Simd.Inline)]
    private int CellOf(double uPerHz, double vPerHz, double frequencyHz) => (((2 * Simd.Floor(vPerHz * frequencyHz)) + 1) * halfU) + Simd.Floor(uPerHz * frequencyHz);

    private sealed class Tally(int cellCount, VisibilitySurvey survey)
    {
        public double[] ByCell { get; } = new double[cellCount];

        public double[] ByTime { get; } = new double[survey.TimesMjd.Length];

        public double[] ByChannel { get; } = new double[survey.FrequenciesHz.Length];

        public long Unsampled { get; set; }

        public double MaxU { get; set; }

        public double MaxV { get; set; }

        public double MaxW { get; set; }
    }
}
