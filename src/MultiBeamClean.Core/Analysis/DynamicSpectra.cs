using MultiBeamClean.Results;

namespace MultiBeamClean.Analysis;

/// <summary>Light curves for each channel, made as <see cref="LightCurves"/> makes them for the whole band.</summary>
internal static class DynamicSpectra
{
    public const string Product = "A dynamic spectrum";

    public static DynamicSpectrum Measure(
        VisibilitySet set, double l, double m, Duration? interval, Frequency? channelWidth, Job job) =>
        Measure(new MeasuredData(set), l, m, interval, channelWidth, job);

    public static DynamicSpectrum Measure(
        CleanRecord record, double l, double m, Duration? interval, Frequency? channelWidth, Job job) =>
        Measure(new MeasuredData(record, Product), l, m, interval, channelWidth, job);

    /// <summary>At each of some places, in one pass.</summary>
    public static DynamicSpectrum[] Measure(
        MeasuredData data, MeasuredPlace[] places, Duration? interval, Frequency? channelWidth, Job job)
    {
        (VisibilitySet set, VisibilitySurvey survey) = (data.Set, data.Set.Survey);
        double[] channelsHz = survey.UsedFrequenciesHz();
        int[] timeBins = Binning.ByWidth(survey.TimesMjd, interval?.Seconds / Mjd.SecondsPerDay);
        int[] channelBins = Binning.ByWidth(channelsHz, channelWidth?.Hz);
        int[] binsInSet =
            Array.ConvertAll(survey.FrequenciesHz, hz => channelBins[Math.Max(0, Array.BinarySearch(channelsHz, hz))]);
        double[] timesMjd = Binning.Means(survey.TimesMjd, timeBins), frequenciesHz = Binning.Means(channelsHz, channelBins);
        long cellCount = (long)timesMjd.Length * frequenciesHz.Length;
        MemoryBudget.Require(
            set.WithLimit(job), 12.0 * cellCount * places.Length,
            places.Length > 1 ? "Keeping all the spectra" : Product,
            "Average with -Interval or -ChannelWidth.");
        DynamicSpectrum SpectrumOf(PositionAverage average, MeasuredPlace place)
        {
            float[] Cells(Func<int, double> value) =>
                [.. Enumerable.Range(0, (int)cellCount).Select(cell => (float)value(cell))];
            return new DynamicSpectrum(
                timesMjd, frequenciesHz, Cells(average.FluxJy), Cells(cell => average.ErrorJy(average.WeightOf(cell))),
                set.PhaseCentre.Offset(place.L, place.M),
                set.Describe() with { Kind = "dynamic spectrum", Unit = "Jy" })
            {
                DispersionMeasure = data.DispersionMeasure,
                Powers = data.Record?.State.Instrument.Beam is null
                    ? null
                    : Cells(cell => data.PowerFor(place, average.PowerOf(cell))),
            };
        }

        return [.. data.Average(places, timeBins, binsInSet, job).Zip(places, SpectrumOf)];
    }

    private static DynamicSpectrum Measure(
        MeasuredData data, double l, double m, Duration? interval, Frequency? channelWidth, Job job) =>
        Measure(data, [data.PlaceAt(l, m, null, job)], interval, channelWidth, job)[0];
}
