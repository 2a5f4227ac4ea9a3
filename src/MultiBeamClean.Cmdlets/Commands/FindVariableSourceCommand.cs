using System.Management.Automation;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsCommon.Find, "VariableSource")]
[OutputType(typeof(VariableSource))]
public sealed class FindVariableSourceCommand : JobCmdlet
{
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    [OneOf(typeof(CleanResult))]
    public CleanResult InputObject { get; set; } = null!;

    [Parameter]
    [ValidateRange(1e-300, 0.1)]
    public double FalseAlarmRate { get; set; } = VariableSources.DefaultFalseAlarmRate;

    [Parameter]
    public SwitchParameter IncludeRejected { get; set; }

    private protected override void Process()
    {
        if (!VariableSources.CanVary(InputObject.Record))
        {
            WriteWarning("This result has no time terms, so nothing in it can vary. Pipe the visibilities to Invoke-MultiBeamClean to search them.");
        }

        WriteObject(Run(job => VariableSources.Find(InputObject.Record, FalseAlarmRate, job, IncludeRejected)),
            enumerateCollection: true);
    }
}
