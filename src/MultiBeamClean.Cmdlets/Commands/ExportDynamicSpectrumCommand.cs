using System.Management.Automation;
using MultiBeamClean.Analysis;
using MultiBeamClean.Formats.Results;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsData.Export, "DynamicSpectrum", SupportsShouldProcess = true)]
[OutputType(typeof(FileInfo))]
public sealed class ExportDynamicSpectrumCommand : FitsExportCmdlet
{
    [Parameter(Mandatory = true, ValueFromPipeline = true)]
    [OneOf(typeof(DynamicSpectrum))]
    public DynamicSpectrum InputObject { get; set; } = null!;

    private protected override Action<Stream> Prepare(Job job) => stream => DynamicSpectrumFile.Write(stream, InputObject);
}
