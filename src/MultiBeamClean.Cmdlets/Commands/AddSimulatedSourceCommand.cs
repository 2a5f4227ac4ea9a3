using System.Management.Automation;
using MultiBeamClean.Formats.Text;
using MultiBeamClean.Instrument;
using MultiBeamClean.Simulation;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsCommon.Add, "SimulatedSource")]
[OutputType(typeof(VisibilitySet))]
public sealed class AddSimulatedSourceCommand : ComputeCmdlet
{
    [Parameter(Mandatory = true, ValueFromPipeline = true)]
    [OneOf(typeof(VisibilitySet))]
    public VisibilitySet InputObject { get; set; } = null!;

    [Parameter(Mandatory = true, Position = 0)]
    public object[] Source { get; set; } = [];

    private protected override void Process()
    {
        ILookup<bool, object> given = Source.ToLookup(item => LooseObjects.Unwrap(item) is string or FileSystemInfo);
        string[] paths = [.. given[true].Select(LooseObjects.Unwrap)
            .SelectMany(name => name is FileSystemInfo file ? [file.FullName] : ExistingPaths((string)name!))];
        string typed = PowerShellJson.From(given[false].ToList() is [var only] ? only : given[false]);
        WriteObject(Run(job =>
        {
            double halfHours = ObservedSpan.Of(InputObject).Hours / 2;
            ScenarioSource[] sources =
            [
                .. ScenarioSources.Parse(typed, "-Source", halfHours),
                .. paths.SelectMany(path => ScenarioSources.Parse(TextFile.Read(path, job), path, halfHours)),
            ];
            if (sources.Length == 0)
            {
                job.Warn("-Source lists no source, so the visibilities are unchanged.");
            }

            return InputObject.Derive(new InjectedSource(InputObject, sources, InstrumentModel.Perfect), job);
        }));
    }
}
