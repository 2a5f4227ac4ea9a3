using MultiBeamClean.Bases;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Results;
using MultiBeamClean.Samples;

namespace MultiBeamClean.Analysis;

/// <summary>A result as planes over time or frequency. They are made as they are asked for, and not kept.</summary>
internal sealed class SkyCube
{
    private readonly CleanRecord record;
    private readonly ImageKind kind;
    private readonly RestoringBeam fitted, restoring;
    private readonly PlaneResiduals? residuals;

    public SkyCube(CleanResult result, CubeAxis axis, CubeOptions options, Job job)
    {
        (record, kind, Axis) = (result.Record, options.Kind, axis);
        bool hasOwnResiduals = HasOwnResiduals(record, options, job);
        GaussianLimits.Require(options.RestoringBeam, "-RestoringBeam", Geometry);
        ImageMetadata metadata = result.Metadata;
        if (hasOwnResiduals)
        {
            VisibilitySet set = record.RequireVisibilities("A residual for each plane");
            ImagingSettings imaging = record.Imaging! with { Taper = options.Taper ?? record.Imaging.Taper };
            Job quiet = set.WithLimit(job) with { Warn = job.Verbose };
            var beams = DirtyBeamSet.Create(set, BasisSet.OneTerm, imaging, quiet, record.State.Noise);
            residuals = new PlaneResiduals(record, beams.Data!, axis);
            metadata = options.Taper is null ? metadata : metadata with
            {
                Beam = beams.RestoringBeam,
                Parameters = [.. beams.DirtyImage.Metadata.Parameters, .. metadata.Parameters],
            };
        }

        fitted = metadata.Beam!;
        restoring = options.RestoringBeam ?? (options.Taper is null ? record.RestoringBeam : fitted);
        string name = kind.ToString().ToLowerInvariant();
        Metadata = metadata with
        {
            Kind = kind == ImageKind.Restored && !hasOwnResiduals ? "model on the mean residual" : name,
            Unit = kind == ImageKind.Model ? ImageMetadata.JyPerPixel : ImageMetadata.JyPerBeam,
            Beam = kind == ImageKind.Restored ? restoring : fitted,
            Parameters = [.. metadata.Parameters.Where(entry => entry.Keyword != "SKYMEAN")],
        };
    }

    public CubeAxis Axis { get; }

    public ImageGeometry Geometry => record.Geometry;

    public ImageMetadata Metadata { get; }

    public IEnumerable<SkyImage> Planes(Job job)
    {
        job = record.Visibilities?.WithLimit(job) ?? job;
        PlaneModels? models = kind == ImageKind.Residual
            ? null
            : new PlaneModels(record, Axis, kind == ImageKind.Model ? null : restoring);
        foreach ((CubePlane plane, float[] pixels) in Axis.Planes.Zip(Backgrounds(job)))
        {
            job.Cancellation.ThrowIfCancellationRequested();
            models?.Add(pixels, plane);
            yield return new SkyImage(Geometry, Geometry.WithinHorizon(pixels), Metadata);
        }
    }

    private static bool HasOwnResiduals(CleanRecord record, CubeOptions options, Job job)
    {
        bool isRestored = options.Kind == ImageKind.Restored;
        string? fault = options.Kind is not (ImageKind.Restored or ImageKind.Model or ImageKind.Residual)
                ? $"There are no planes of kind {options.Kind}. Give -Kind Restored, Model or Residual."
            : !isRestored && (options.OnMeanResidual || options.RestoringBeam is not null)
                ? "-MeanResidual and -RestoringBeam belong to -Kind Restored. Leave them out."
            : options.Taper is not null && (options.OnMeanResidual || options.Kind == ImageKind.Model)
                ? "-Taper weights each plane's own residual, which these planes do not have. Give -RestoringBeam "
                    + "with -Kind Restored, or give the taper to the clean."
            : null;
        if (fault is not null)
        {
            throw new MultiBeamCleanException("InvalidArgument", fault);
        }

        if (isRestored && record.Visibilities is null && options is { OnMeanResidual: false, Taper: null })
        {
            job.Warn("This result has no visibilities, so each plane is restored on the mean residual. For their own "
                + "residuals, load it with Import-CleanResult -Visibility.");
            return false;
        }

        return options is { Kind: not ImageKind.Model, OnMeanResidual: false };
    }

    private IEnumerable<float[]> Backgrounds(Job job)
    {
        float[] Restored(float[] residual) => BeamChange.Apply(residual, Geometry, fitted, restoring);
        if (residuals is not null)
        {
            return kind == ImageKind.Restored ? residuals.Images(job).Select(Restored) : residuals.Images(job);
        }

        float[] common = kind == ImageKind.Model ? new float[Geometry.PixelCount] : Restored(record.Residuals.Mean);
        return Axis.Planes.Select(_ => (float[])[.. common]);
    }
}
