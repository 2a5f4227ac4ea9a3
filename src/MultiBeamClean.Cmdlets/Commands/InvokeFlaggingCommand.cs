using System.Management.Automation;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsLifecycle.Invoke, "Flagging")]
[OutputType(typeof(VisibilitySet))]
public sealed class InvokeFlaggingCommand : ComputeCmdlet
{
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    [OneOf(typeof(VisibilitySet), typeof(CleanResult))]
    public object InputObject { get; set; } = null!;

    private protected override void Process() => WriteObject(Run(job => InputObject is CleanResult result
        ? FlaggedData.Of(result.Record, job)
        : FlaggedData.Of((VisibilitySet)InputObject, job)));
}
