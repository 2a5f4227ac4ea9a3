using System.Management.Automation;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsCommon.Get, "CleanComponent")]
[OutputType(typeof(CleanComponent))]
public sealed class GetCleanComponentCommand : JobCmdlet
{
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    [OneOf(typeof(CleanResult))]
    public CleanResult InputObject { get; set; } = null!;

    private protected override void Process() => WriteObject(CleanComponent.AllOf(InputObject.Record), enumerateCollection: true);
}
