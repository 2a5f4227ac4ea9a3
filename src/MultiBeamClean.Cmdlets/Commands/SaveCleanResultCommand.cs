using System.Management.Automation;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Formats.Results;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsData.Save, "CleanResult", SupportsShouldProcess = true)]
[OutputType(typeof(FileInfo))]
public sealed class SaveCleanResultCommand : FitsExportCmdlet
{
    [Parameter(Mandatory = true, ValueFromPipeline = true)]
    [OneOf(typeof(CleanResult))]
    public CleanResult InputObject { get; set; } = null!;

    private protected override Action<Stream> Prepare(Job job)
    {
        var saved = SavedResult.Of(InputObject, Provenance.Of(InputObject), job);
        return stream => ResultFile.Write(stream, saved, job);
    }
}
