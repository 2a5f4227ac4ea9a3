using System.Management.Automation;
using MultiBeamClean.Formats.Text;
using MultiBeamClean.Simulation;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsCommon.New, "SimulatedVisibility")]
[OutputType(typeof(VisibilitySet))]
public sealed class NewSimulatedVisibilityCommand : ComputeCmdlet
{
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    public PSObject Scenario { get; set; } = null!;

    [Parameter]
    public SwitchParameter Distributed { get; set; }

    private protected override void Process()
    {
        if (Distributed)
        {
            Run(Ranks.Join);
        }

        if (Scenario.BaseObject is not (string or FileSystemInfo))
        {
            string json = PowerShellJson.From(Scenario);
            string folder = SessionState.Path.CurrentFileSystemLocation.ProviderPath;
            Simulate(job => ScenarioFile.Parse(json, "simulation", folder, job));
            return;
        }

        string name = Scenario.BaseObject is FileSystemInfo file ? file.FullName : (string)Scenario.BaseObject;
        if (ScenarioFile.ShippedNames.Contains(name, StringComparer.OrdinalIgnoreCase) && !File.Exists(FullPath(name)))
        {
            Simulate(_ => ScenarioFile.Shipped(name));
            return;
        }

        if (name.All(letter => char.IsLetterOrDigit(letter) || letter == '-') && !File.Exists(FullPath(name)))
        {
            throw new Jobs.MultiBeamCleanException("FileNotFound", $"{name}: no such file or built-in scenario. Give a JSON file, or one of {string.Join(", ", ScenarioFile.ShippedNames)}.");
        }

        foreach (string path in ExistingPaths(name))
        {
            Guard(path, () => Simulate(job => ScenarioFile.Read(path, job)));
        }
    }

    private void Simulate(Func<Jobs.Job, Scenario> read) =>
        WriteObject(Run(job => Ranks.MakeSet(Simulator.Create(read(job), job), Distributed, job)));
}
