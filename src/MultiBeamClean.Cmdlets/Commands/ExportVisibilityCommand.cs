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

    private protected override void CheckTarget(string path)
    {
        StringComparison comparison = OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;
        if (InputObject.Origins.Any(origin => path.Equals(origin, comparison) || path.StartsWith(origin + System.IO.Path.DirectorySeparatorChar, comparison)))
        {
            throw new MultiBeamCleanException("OutputIsInput", $"{path}: these visibilities are read from here, and inputs are never written to. Choose another name.");
        }
    }

    private protected override void Write(Stream stream, Job job) => UvFitsWriter.Write(stream, InputObject, job);
}
