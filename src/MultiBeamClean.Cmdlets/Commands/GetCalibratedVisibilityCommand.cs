using System.Management.Automation;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsCommon.Get, "CalibratedVisibility")]
[OutputType(typeof(VisibilitySet))]
public sealed class GetCalibratedVisibilityCommand : ComputeCmdlet
{
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    [OneOf(typeof(CleanResult))]
    public CleanResult InputObject { get; set; } = null!;

    private protected override void Process() => WriteObject(Run(job =>
    {
        VisibilitySet set = InputObject.Record.RequireVisibilities("Applying the gains");
        if (!AntennaGains.AreSolved(InputObject.Record))
        {
            job.Warn("This result has no gains, so only its flags and weights are applied.");
        }

        return set.Derive(new ModelSubtraction(InputObject.Record, ModelPart.All, (_, _) => false), job);
    }));
}
