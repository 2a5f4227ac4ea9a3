using System.Management.Automation;
using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsData.Export, "FitsImage", SupportsShouldProcess = true)]
[OutputType(typeof(FileInfo))]
public sealed class ExportFitsImageCommand : FitsExportCmdlet
{
    [Parameter(Mandatory = true, ValueFromPipeline = true)]
    [OneOf(typeof(SkyImage))]
    public SkyImage InputObject { get; set; } = null!;

    private protected override Action<Stream> Prepare(Job job) => stream => FitsImageFile.Write(stream, InputObject);
}
