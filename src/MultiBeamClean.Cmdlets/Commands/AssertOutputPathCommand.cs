using System.Management.Automation;
using MultiBeamClean.Formats;

namespace MultiBeamClean.Cmdlets;

[Cmdlet("Assert", "OutputPath")]
public sealed class AssertOutputPathCommand : JobCmdlet
{
    [Parameter(Mandatory = true, Position = 0)]
    public string[] Path { get; set; } = [];

    [Parameter]
    [SupportsWildcards]
    public string[] InputPath { get; set; } = [];

    [Parameter]
    public SwitchParameter Force { get; set; }

    private protected override void Process()
    {
        string[] inputs = [.. InputPath.SelectMany(path => ExistingPaths(path))];
        foreach (string path in Path.Select(FullPath))
        {
            Guard(path, () =>
            {
                InputGuard.CheckPaths(path, inputs);
                OutputFiles.CheckTarget(path, Force);
                OutputFiles.CheckWritable(path);
            });
        }
    }
}
