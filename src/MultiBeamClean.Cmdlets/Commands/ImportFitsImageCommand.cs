using System.Management.Automation;
using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsData.Import, "FitsImage", DefaultParameterSetName = nameof(Path))]
[OutputType(typeof(SkyImage))]
public sealed class ImportFitsImageCommand : JobCmdlet
{
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true, ParameterSetName = nameof(Path))]
    [SupportsWildcards]
    [FileName]
    public string[] Path { get; set; } = [];

    [Parameter(Mandatory = true, ValueFromPipelineByPropertyName = true, ParameterSetName = nameof(LiteralPath))]
    [Alias("PSPath")]
    public string[] LiteralPath { get; set; } = [];

    private protected override void Process()
    {
        bool literal = ParameterSetName == nameof(LiteralPath);
        ForEachPath(literal ? LiteralPath : Path, literal, path => WriteObject(Run(job => FitsImageFile.Read(path, job))));
    }
}
