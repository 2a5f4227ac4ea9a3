using System.Management.Automation;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsCommon.Remove, "CleanModel")]
[OutputType(typeof(VisibilitySet))]
public sealed class RemoveCleanModelCommand : ComputeCmdlet
{
    private const double DefaultRadiusWidths = 2;

    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    [OneOf(typeof(CleanResult))]
    public CleanResult InputObject { get; set; } = null!;

    [Parameter]
    public ModelPart Part { get; set; }

    [Parameter]
    [Quantity(typeof(Angle))]
    public Angle? East { get; set; }

    [Parameter]
    [Quantity(typeof(Angle))]
    public Angle? North { get; set; }

    [Parameter]
    [Quantity(typeof(Angle))]
    public Angle? Radius { get; set; }

    private protected override void Process() => WriteObject(Run(job =>
    {
        double radius = Radius?.Radians ?? ((East ?? North) is null ? double.PositiveInfinity : DefaultRadiusWidths * InputObject.RestoringBeam.Major.Radians);
        var view = new ModelSubtraction(InputObject.Record, Part, (l, m) => double.Hypot(l - (East?.Radians ?? 0), m - (North?.Radians ?? 0)) <= radius);
        if (view.ComponentCount == 0)
        {
            job.Warn("No part of the model matches, so the visibilities are unchanged.");
        }

        return InputObject.Visibilities!.Derive(view, job);
    }));
}
