using System.Management.Automation;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsCommon.Get, "DataQuality")]
[OutputType(typeof(AntennaQuality), typeof(BaselineQuality), typeof(ChannelQuality), typeof(TimeQuality))]
public sealed class GetDataQualityCommand : ComputeCmdlet
{
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    [OneOf(typeof(VisibilitySet), typeof(CleanResult))]
    public object InputObject { get; set; } = null!;

    [Parameter]
    [ByName(typeof(QualityAxis), "To keep some of the rows, pipe them to Where-Object.")]
    public QualityAxis By { get; set; }

    private protected override void Process() => WriteObject(
        Run(job =>
        {
            if (InputObject is VisibilitySet set)
            {
                return QualitySurvey.Of(set, job).By(By);
            }

            using var residuals = new ResultResiduals(((CleanResult)InputObject).Record, "Data quality", job);
            return QualitySurvey.Of(residuals, job).By(By);
        }),
        enumerateCollection: true);
}
