using System.Management.Automation;
using MultiBeamClean.Formats;
using MultiBeamClean.Jobs;
using MultiBeamClean.Mpi;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;
using static System.FormattableString;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsData.Import, "Visibility", DefaultParameterSetName = nameof(Path))]
[OutputType(typeof(VisibilitySet))]
public sealed class ImportVisibilityCommand : ComputeCmdlet
{
    private readonly HashSet<string> seen = [];
    private readonly List<IVisibilitySource[]> opened = [];

    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true, ParameterSetName = nameof(Path))]
    [SupportsWildcards]
    [FileName]
    public string[] Path { get; set; } = [];

    [Parameter(Mandatory = true, ValueFromPipelineByPropertyName = true, ParameterSetName = nameof(LiteralPath))]
    [Alias("PSPath")]
    public string[] LiteralPath { get; set; } = [];

    [Parameter]
    public string? Field { get; set; }

    [Parameter]
    public string? DataColumn { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    [StokesList]
    public Stokes[] Stokes { get; set; } = [Visibilities.Stokes.I];

    [Parameter]
    [ValidateSet("Mean", "Sum")]
    public string? StokesConvention { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    [SupportsWildcards]
    public string[]? Intent { get; set; }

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
            WriteObject(Run(job => MakeSets(opened, job)), enumerateCollection: true);
        }
    }

    private void Open(string path)
    {
        var options = new ImportOptions(Field, DataColumn, Stokes[0])
        {
            FurtherStokes = Stokes[1..],
            Intents = Intent,
            HandsAreSummed = StokesConvention?.Equals("Sum", StringComparison.OrdinalIgnoreCase),
        };
        IVisibilitySource[] sources = Run(job => VisibilityFiles.OpenSiblings(path, options, job));
        if (Separate)
        {
            WriteObject(Run(job => MakeSets([sources], job)), enumerateCollection: true);
        }
        else
        {
            opened.Add(sources);
        }
    }

    /// <param name="files">For each file, a source for each polarisation.</param>
    private VisibilitySet[] MakeSets(List<IVisibilitySource[]> files, Job job)
    {
        // What there is to say of joining is said once.
        IVisibilitySource[] joined = [.. files[0].Select((_, stokes) =>
            FieldJoiner.Join([.. files.Select(file => file[stokes])], PhaseCentre, stokes == 0 ? job : Job.Default))];
        VisibilitySet[] sets = Distributed && MpiJob.Current is { } mpi
            ? SharedSource.ShareSiblings(
                joined, mpi.World, job with { MemoryLimitBytes = job.MemoryLimitBytes ?? mpi.MemoryLimitBytes })
            : VisibilitySet.CreateSiblings(joined, job);
        if (sets.Max(set => set.NonFiniteCount) is > 0 and long count)
        {
            job.Warn(Invariant(
                $"{string.Join(", ", sets[0].Origins)}: {count:N0} samples were NaN or infinite, and are flagged."));
        }

        return sets;
    }
}
