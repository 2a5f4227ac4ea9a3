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
    public object[]? Position { get; set; }

    [Parameter]
    [Quantity(typeof(Angle))]
    public Angle? Radius { get; set; }

    private protected override void Process()
    {
        (Angle East, Angle North)[] places = [.. PositionArgument.Choose(Position, East, North, path => ExistingPaths(path))
            .Select(Subject.Of(InputObject)!.OffsetOf)];
        double radius = Radius?.Radians
            ?? (places.Length == 0 ? double.PositiveInfinity : DefaultRadiusWidths * InputObject.RestoringBeam.Major.Radians);
        bool IsNear(double l, double m) =>
            places.DefaultIfEmpty().Any(place => double.Hypot(l - place.East.Radians, m - place.North.Radians) <= radius);
        WriteObject(Run(job =>
        {
            var view = new ModelSubtraction(InputObject.Record, Part, IsNear);
            if (view.ComponentCount == 0)
            {
                job.Warn("No part of the model matches, so the visibilities are unchanged.");
            }

            return InputObject.Visibilities!.Derive(view, job);
        }));
    }
}
