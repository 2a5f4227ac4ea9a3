using System.Management.Automation;
using MultiBeamClean.Beams;
using static System.FormattableString;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsData.Export, "DirtyBeamSet", SupportsShouldProcess = true)]
[OutputType(typeof(FileInfo))]
public sealed class ExportDirtyBeamSetCommand : ImageSetCmdlet
{
    [Parameter(Mandatory = true, ValueFromPipeline = true)]
    [OneOf(typeof(BeamSet))]
    public BeamSet InputObject { get; set; } = null!;

    private protected override void Process()
    {
        DirtyBeamSet beams = InputObject.Dirty;
        Export(["dirty", .. Enumerable.Range(0, beams.TermCount).Select(term => Invariant($"beam{term:000}"))], job => beams.BeamsOfSize(2 * beams.Size, job).Prepend(beams.DirtyImage));
    }
}
