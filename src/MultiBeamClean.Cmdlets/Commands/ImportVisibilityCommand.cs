using System.Management.Automation;
using MultiBeamClean.Formats;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;
using static System.FormattableString;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsData.Import, "Visibility", DefaultParameterSetName = nameof(Path))]
[OutputType(typeof(VisibilitySet))]
public sealed class ImportVisibilityCommand : ComputeCmdlet
{
    private readonly HashSet<string> seen = [];
    private readonly List<IVisibilitySource> opened = [];

    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true, ParameterSetName = nameof(Path))]
    [SupportsWildcards]
    public string[] Path { get; set; } = [];

    [Parameter(Mandatory = true, ValueFromPipelineByPropertyName = true, ParameterSetName = nameof(LiteralPath))]
    [Alias("PSPath")]
    public string[] LiteralPath { get; set; } = [];

    [Parameter]
    public string? Field { get; set; }

    [Parameter]
    public string? DataColumn { get; set; }

    [Parameter]
    public Stokes Stokes { get; set; }

    [Parameter]
    [Alias("PhaseCenter")]
    [Direction]
    public SkyDirection? PhaseCentre { get; set; }

    [Parameter]
    public SwitchParameter Separate { get; set; }

    [Parameter]
    public SwitchParameter Distributed { get; set; }

    private protected override void Process()
    {
        if (Distributed && seen.Count == 0)
        {
            Run(Ranks.Join);
        }

        bool literal = ParameterSetName == nameof(LiteralPath);
        ForEachPath(literal ? LiteralPath : Path, literal, path => Open(path), paths => paths.Select(System.IO.Path.TrimEndingDirectorySeparator).Where(seen.Add));
    }

    private protected override void Finish()
    {
        if (opened.Count > 0)
        {
            WriteObject(Run(job => MakeSet(opened, job)));
        }
    }

    private void Open(string path)
    {
        IVisibilitySource source = Run(job => VisibilityFiles.Open(path, new ImportOptions(Field, DataColumn, Stokes), job));
        if (Separate)
        {
            WriteObject(Run(job => MakeSet([source], job)));
        }
        else
        {
            opened.Add(source);
        }
    }

    private VisibilitySet MakeSet(IReadOnlyList<IVisibilitySource> sources, Job job)
    {
        VisibilitySet set = Ranks.MakeSet(FieldJoiner.Join(sources, PhaseCentre, job), Distributed, job);
        if (set.NonFiniteCount > 0)
        {
            job.Warn(Invariant($"{string.Join(", ", set.Origins)}: {set.NonFiniteCount:N0} samples were NaN or infinite, and are flagged."));
        }

        return set;
    }
}
