using MultiBeamClean.Model;
using MultiBeamClean.Results;

namespace MultiBeamClean.Analysis;

/// <summary>Light curves for each channel, made as <see cref="LightCurves"/> makes them for the whole band.</summary>
internal static class DynamicSpectra
{
    public static DynamicSpectrum Measure(VisibilitySet set, double l, double m, Duration? interval, Frequency? channelWidth, Job job) =>
        Measure(set, set.Source, LightCurves.Nothing(l, m), null, interval, channelWidth, job);

    public static DynamicSpectrum Measure(CleanRecord record, double l, double m, Duration? interval, Frequency? channelWidth, Job job)
    {
        VisibilitySet set = record.RequireVisibilities("A dynamic spectrum");
        var local = new LocalModel(record, l, m, withResidual: false);
        return Measure(set, new ModelSubtraction(record, ModelPart.All, (_, _) => true), ModelFunctions.Of(
            record.Basis!, record.Terms, set).EmitterOf(local.Whole), record, interval, channelWidth, job);
    }

    private static DynamicSpectrum Measure(VisibilitySet set, IVisibilitySource source, Emitter emitter,
        CleanRecord? record, Duration? interval, Frequency? channelWidth, Job job)
    {
        VisibilitySurvey survey = set.Survey;
        double[] channelsHz = survey.UsedFrequenciesHz();
        int[] timeBins = Binning.ByWidth(survey.TimesMjd, interval?.Seconds / Mjd.SecondsPerDay), channelBins = Binning.ByWidth(channelsHz, channelWidth?.Hz);
        var average =
            new PositionAverage(set, source, emitter, timeBins, Array.ConvertAll(survey.FrequenciesHz,
                hz => channelBins[Math.Max(0, Array.BinarySearch(channelsHz, hz))]), job, record?.State.Instrument);
        double[] timesMjd = Binning.Means(survey.TimesMjd, timeBins), frequenciesHz = Binning.Means(channelsHz, channelBins);
        float[] fluxJy = new float[timesMjd.Length * frequenciesHz.Length], errorJy = new float[fluxJy.Length];
        job.For(frequenciesHz.Length, channel =>
        {
            for (int time = 0, cell = channel * timesMjd.Length; time < timesMjd.Length; time++, cell++)
            {
                (fluxJy[cell], errorJy[cell]) =
                    ((float)average.FluxJy(cell), (float)average.ErrorJy(average.WeightOf(cell)));
            }
        });
        return new DynamicSpectrum(timesMjd, frequenciesHz, fluxJy, errorJy, set.PhaseCentre.Offset(
            emitter.L, emitter.M), set.Describe() with { Kind = "dynamic spectrum", Unit = "Jy" });
    }
}
