using System.Management.Automation;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Formats.Results;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsData.Import, "CleanResult", DefaultParameterSetName = nameof(Path))]
[OutputType(typeof(CleanResult))]
public sealed class ImportCleanResultCommand : ComputeCmdlet
{
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true, ParameterSetName = nameof(Path))]
    [SupportsWildcards]
    [FileName]
    public string[] Path { get; set; } = [];

    [Parameter(Mandatory = true, ValueFromPipelineByPropertyName = true, ParameterSetName = nameof(LiteralPath))]
    [Alias("PSPath")]
    public string[] LiteralPath { get; set; } = [];

    [Parameter]
    [ValidateNotNull]
    public VisibilitySet? Visibility { get; set; }

    private protected override void Process()
    {
        bool literal = ParameterSetName == nameof(LiteralPath);
        ForEachPath(literal ? LiteralPath : Path, literal, path => WriteObject(Run(job => Load(path, job))));
    }

    private CleanResult Load(string path, Job job)
    {
        SavedResult saved = ResultFile.Read(path, job);
        CleanResult result = Visibility is null ? saved.Result : saved.Attach(Visibility, path, job);
        if (saved.Provenance is not null)
        {
            Provenance.Set(result, saved.Provenance);
        }

        return result;
    }
}
