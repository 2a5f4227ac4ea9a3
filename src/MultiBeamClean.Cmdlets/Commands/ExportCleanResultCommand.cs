using System.Management.Automation;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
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

    private protected override void Process()
    {
        CleanResult result = InputObject;
        int[] terms = [.. Enumerable.Range(0, IncludeTerms ? result.TermNames.Count : 0)];
        Export(
            ["image", "residual", "model", "dirty", "psf", .. terms.Select(term => Invariant($"term{term:000}"))],
            _ => new[] { result.RestoredImage, result.ResidualImage, result.ModelImage, result.DirtyImage, result.MeanBeam }.Concat(terms.Select(term => ResultImages.Term(result, term))),
            result.Record.HasSiblings ? result.Stokes : null);
    }
}
