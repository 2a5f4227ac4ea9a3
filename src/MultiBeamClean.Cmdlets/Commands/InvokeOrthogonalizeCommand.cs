using System.Management.Automation;
using MultiBeamClean.Beams;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsLifecycle.Invoke, "Orthogonalize")]
[OutputType(typeof(OrthogonalBeamSet))]
public sealed class InvokeOrthogonalizeCommand : ComputeCmdlet
{
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    [OneOf(typeof(BeamSet))]
    public BeamSet InputObject { get; set; } = null!;

    private protected override void Process() => WriteObject(Run(InputObject.Orthogonalize));
}
