using System.Management.Automation;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;
using static System.FormattableString;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsData.Export, "CleanResult", SupportsShouldProcess = true)]
[OutputType(typeof(FileInfo))]
public sealed class ExportCleanResultCommand : ImageSetCmdlet
{
    [Parameter(Mandatory = true, ValueFromPipeline = true)]
    [OneOf(typeof(CleanResult))]
    public CleanResult InputObject { get; set; } = null!;

    [Parameter]
    public SwitchParameter IncludeTerms { get; set; }

    [Parameter]
    [ValidateRange(1e-4, 1.0)]
    public double? BeamLimit { get; set; }

    private protected override void Process()
    {
        CleanResult result = InputObject;
        bool hasBeam = result.Record.State.Instrument.Beam is not null;
        if (BeamLimit is not null && !hasBeam)
        {
            WriteWarning("This result has no primary beam, so -BeamLimit does nothing. Its Choices say why.");
        }

        int[] terms = [.. Enumerable.Range(0, IncludeTerms ? result.TermNames.Count : 0)];
        string[] ofBeam = hasBeam ? ["image-pb", "model-pb", "beam"] : [];
        SkyImage[] BeamImagesOf(Job job) => hasBeam
            && new BeamImages(BeamLimit is { } limit ? result.WithBeamLimit(limit) : result, job) is var images
                ? [images.Corrected(result.RestoredImage), images.Corrected(result.ModelImage), images.Beam]
                : [];
        SkyImage[] Usual() =>
            [result.RestoredImage, result.ResidualImage, result.ModelImage, result.DirtyImage, result.MeanBeam];
        static string NameOf(int term) => Invariant($"term{term:000}");
        Export(
            ["image", "residual", "model", "dirty", "psf", .. ofBeam, .. terms.Select(NameOf)],
            job => Usual().Concat(BeamImagesOf(job)).Concat(terms.Select(term => ResultImages.Term(result, term))),
            result.Record.HasSiblings ? result.Stokes : null);
    }
}
