using MultiBeamClean.Deconvolution;

namespace MultiBeamClean.Analysis;

/// <summary>A result's primary beam, and its images divided by that. All are blank below the beam's limit.</summary>
internal sealed class BeamImages(CleanResult result, Job job)
{
    private readonly float[] powers = BeamCorrection.Of(result.Record)?.Map(job) ?? throw new MultiBeamCleanException(
        "NoPrimaryBeam", "This result has no primary beam; its Choices say why. Clean with -PrimaryBeam.");

    public SkyImage Beam =>
        new(result.Geometry, powers, result.Metadata with { Kind = "primary beam", Unit = "", Beam = null });

    public SkyImage Corrected(SkyImage apparent)
    {
        var pixels = new float[powers.Length];
        System.Numerics.Tensors.TensorPrimitives.Divide(apparent.Pixels, powers, pixels);
        string kind = $"{apparent.Metadata.Kind}, corrected for the primary beam";
        return new SkyImage(apparent.Geometry, pixels, apparent.Metadata with { Kind = kind });
    }
}
