using MultiBeamClean.Bases;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Results;

namespace MultiBeamClean.Analysis;

/// <summary>The images of a result that are asked for by name.</summary>
public enum ImageKind
{
    Restored,
    Residual,
    Model,
    Dirty,
    Psf,
    SpectralIndex,
    SpectralIndexError,
    Variability,
}

internal static class ResultImages
{
    public static SkyImage Of(CleanResult result, ImageKind kind, Job job) => kind switch
    {
        ImageKind.Restored => result.RestoredImage,
        ImageKind.Residual => result.ResidualImage,
        ImageKind.Model => result.ModelImage,
        ImageKind.Dirty => result.DirtyImage,
        ImageKind.Psf => result.MeanBeam,
        ImageKind.SpectralIndex => new(result.Geometry, SpectralIndexMaps.Of(result.Record).Index, result.Metadata with { Kind = "spectral index", Unit = "" }),
        ImageKind.SpectralIndexError => new(result.Geometry, SpectralIndexMaps.Of(result.Record).Error, result.Metadata with { Kind = "spectral index error", Unit = "" }),
        _ => result.Image("variability map", VariableSources.Map(result.Record, job)),
    };

    /// <summary>The result under another beam, for images of these kinds, all of which must be restored.</summary>
    public static CleanResult Under(CleanResult result, RestoringBeam beam, ImageKind[] kinds) =>
        kinds.Except([ImageKind.Restored]).ToList() is [var other, ..]
            ? throw new MultiBeamCleanException("InvalidArgument",
                $"-RestoringBeam belongs to -Kind Restored, -Term and -Time, and not to -Kind {other}. Leave it out.")
            : result.RestoredWith(beam);

    /// <summary>Term 0 is the mean sky. Each other term's image multiplies its function less that function's weighted mean.</summary>
    public static SkyImage Term(CleanResult result, int term)
    {
        CleanRecord record = result.Record;
        if ((uint)term >= record.Terms.Count)
        {
            throw new MultiBeamCleanException("InvalidArgument", Invariant($"There is no term {term}. This result has terms 0 to {record.Terms.Count - 1}; see its TermNames."));
        }

        double[] combination = Array.ConvertAll(record.Terms.Inverse, row => row[term]);
        float[] pixels = term == 0
            ? Restoration.Shown(record, record.Terms.Means, record.Residuals.Mean)
            : Restoration.Shown(record, combination, Restoration.Residual(record, combination));
        string name = record.Terms.Names[term];
        return result.Restored($"restored term: {name}", pixels, new HeaderEntry("TERM", name, "the basis function"));
    }

    /// <summary>The model at one time and frequency, restored on the mean residual. Without a time it is the weighted mean over time.</summary>
    public static SkyImage At(CleanResult result, double? mjd, Frequency? frequency, Job job)
    {
        CleanRecord record = result.Record;
        BoundBasis basis = record.RequireBasis("sky at a given time or frequency");
        double hz = LightCurves.WithinBand(record, frequency);
        double[] values = record.Terms.Values(term => basis.Term(term, mjd ?? basis.TimesMjd[0], hz));
        if (mjd is null)
        {
            record.Terms.Means.AsSpan(record.Terms.SteadyCount).CopyTo(values.AsSpan(record.Terms.SteadyCount));
        }
        else
        {
            CheckObserved(basis, mjd.Value, job);
        }

        float[] Background() =>
            BeamChange.Apply(record.Residuals.Mean, record.Geometry, record.Beam, record.RestoringBeam);
        float[] pixels = result.Geometry.WithinHorizon(mjd is { } moment
            ? Restoration.At(record, moment, values, Background(), record.RestoringBeam)
            : Restoration.Shown(record, values, record.Residuals.Mean));
        string when = mjd is null ? "" : Invariant($"{Mjd.ToUtc(mjd.Value):yyyy-MM-dd HH:mm:ss} and ");
        return new SkyImage(result.Geometry, pixels, result.Metadata with
        {
            Kind = $"sky at {when}{Frequency.FromHz(hz)}",
            Beam = record.RestoringBeam,
            StartMjd = mjd ?? result.Metadata.StartMjd,
            FrequencyHz = hz,
            Parameters = [.. result.Metadata.Parameters.Where(entry => entry.Keyword != "SKYMEAN" || mjd is null)],
        });
    }

    private static void CheckObserved(BoundBasis basis, double mjd, Job job)
    {
        double[] timesMjd = basis.TimesMjd;
        if (!(mjd >= basis.Axis.KnotsMjd[0] && mjd <= basis.Axis.KnotsMjd[^1]))
        {
            throw new MultiBeamCleanException("OutsideObservation", Invariant(
                $"MJD {mjd:0.00000} is outside the observation. Give a time from {Mjd.ToUtc(timesMjd[0]):yyyy-MM-ddTHH:mm:ss} to {Mjd.ToUtc(timesMjd[^1]):yyyy-MM-ddTHH:mm:ss} UTC (MJD {timesMjd[0]:0.00000} to {timesMjd[^1]:0.00000})."));
        }

        if (timesMjd.Min(time => Math.Abs(time - mjd)) > 10 * (timesMjd[0] - basis.Axis.KnotsMjd[0]))
        {
            job.Warn(Invariant($"MJD {mjd:0.00000} falls in a gap in the data, where nothing holds the model down."));
        }
    }
}
