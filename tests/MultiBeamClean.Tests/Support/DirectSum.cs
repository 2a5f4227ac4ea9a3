namespace MultiBeamClean.Tests.Support;

internal record struct Sample(double U, double V, double W, double TimeMjd, double FrequencyHz, ComplexFloat Value, float Weight);

/// <summary>The definition of the dirty image, as plainly as it can be written.</summary>
internal static class DirectSum
{
    /// <summary>The usable samples, with u, v and w in wavelengths.</summary>
    public static IEnumerable<Sample> Samples(IVisibilitySource source) =>
        from block in Enumerable.Range(0, source.BlockCount).Select(source.ReadBlock)
        from row in block.Rows.Index()
        let frequenciesHz = source.Observation.Layouts[block.LayoutIndex].FrequenciesHz
        from channel in frequenciesHz.Index()
        let at = (row.Index * frequenciesHz.Length) + channel.Index
        let scale = channel.Item / 299792458.0
        where block.Weights[at] > 0
        select new Sample(row.Item.UMetres * scale, row.Item.VMetres * scale, row.Item.WMetres * scale, row.Item.TimeMjd, channel.Item, block.Values[at], block.Weights[at]);

    public static double Phase(Sample sample, double l, double m) =>
        2 * Math.PI * ((sample.U * l) + (sample.V * m) - (sample.W * ((l * l) + (m * m)) / (1 + Math.Sqrt(1 - (l * l) - (m * m)))));

    public static double Dirty(IEnumerable<Sample> samples, double l, double m)
    {
        double sum = 0, weights = 0;
        foreach (Sample sample in samples)
        {
            (double sin, double cos) = Math.SinCos(Phase(sample, l, m));
            sum += sample.Weight * ((sample.Value.Real * cos) + (sample.Value.Imaginary * sin));
            weights += sample.Weight;
        }

        return sum / weights;
    }
}
