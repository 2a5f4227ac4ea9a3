using System.Management.Automation;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Pipeline;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsLifecycle.Invoke, "HogbomClean", SupportsShouldProcess = true)]
[OutputType(typeof(CleanResult))]
public sealed class InvokeHogbomCleanCommand : CleanCmdlet
{
    private protected override void Process() => Clean(Imaging(null, null), new CleanOptions { IsHogbom = true });
}
