using System.Management.Automation;
using MultiBeamClean.Formats.UvFits;
using MultiBeamClean.Jobs;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsData.Export, "Visibility", SupportsShouldProcess = true)]
[OutputType(typeof(FileInfo))]
public sealed class ExportVisibilityCommand : FitsExportCmdlet
{
    [Parameter(Mandatory = true, ValueFromPipeline = true)]
    public VisibilitySet InputObject { get; set; } = null!;

    private protected override void CheckTarget(string path) => InputGuard.Check(path, InputObject);

    private protected override Action<Stream> Prepare(Job job) => stream => UvFitsWriter.Write(stream, InputObject, job);
}
