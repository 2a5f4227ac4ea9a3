using System.Management.Automation;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Instrument;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsCommon.Get, "AntennaGain")]
[OutputType(typeof(AntennaGain))]
public sealed class GetAntennaGainCommand : JobCmdlet
{
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    [OneOf(typeof(CleanResult))]
    public CleanResult InputObject { get; set; } = null!;

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? ReferenceAntenna { get; set; }

    private protected override void Process()
    {
        if (!AntennaGains.AreSolved(InputObject.Record))
        {
            WriteWarning(InputObject.Record.Settings.Calibration.Mode == SelfCalibration.None
                ? "This result has no gains. Clean with -SelfCalibration, or pipe it to Invoke-SelfCalibration."
                : "This result has no gains, because its data asked for none.");
        }

        WriteObject(Run(_ => AntennaGains.Of(InputObject.Record, ReferenceAntenna)), enumerateCollection: true);
    }
}
