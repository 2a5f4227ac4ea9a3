using System.Management.Automation;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsDiagnostic.Measure, "SkyImage")]
[OutputType(typeof(ImageStatistics), typeof(RadialProfilePoint))]
public sealed class MeasureSkyImageCommand : JobCmdlet
{
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    [OneOf(typeof(SkyImage), typeof(CleanResult))]
    public object InputObject { get; set; } = null!;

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

    [Parameter]
    public object[]? Box { get; set; }

    [Parameter]
    [AllowEmptyCollection]
    public object[]? Exclude { get; set; }

    [Parameter]
    [Quantity(typeof(Angle))]
    public Angle? ExcludeRadius { get; set; }

    [Parameter]
    public SwitchParameter Radial { get; set; }

    [Parameter]
    [Quantity(typeof(Angle))]
    public Angle? RingWidth { get; set; }

    private protected override void Process()
    {
        CheckCombination();
        Subject subject = Subject.Of(InputObject)!;
        List<SkyPosition> centres = PositionArgument.Choose(Position, East, North, path => ExistingPaths(path));
        var region = new ImageRegion
        {
            Radius = Radius,
            Box = Box is null ? null : Corners(Box, (InputObject as SkyImage)?.Geometry ?? ((CleanResult)InputObject).Geometry),
            Excluded = [.. PositionArgument.Read(Exclude, nameof(Exclude), path => ExistingPaths(path))
                .Select(subject.OffsetOf)],
            ExcludeRadius = ExcludeRadius,
        };
        foreach (SkyPosition centre in centres.DefaultIfEmpty(new OffsetPosition(default, default)))
        {
            Guard(centre.Name, () => WriteObject(Run<object>(job =>
            {
                SkyImage image = InputObject as SkyImage ?? ((CleanResult)InputObject).RestoredImage;
                ImageRegion around = region with { Centre = subject.OffsetOf(centre) };
                return Radial
                    ? RadialProfile.Of(image, around, RingWidth, job)
                    : ImageStatistics.Of(image, around, job);
            }), enumerateCollection: true));
        }
    }

    private static MultiBeamCleanException Invalid(string message) => new("InvalidArgument", message);

    private static (double, double, double, double) Corners(object[] box, ImageGeometry geometry)
    {
        const string Remedy = "-Box takes two corners: four angles east1,north1,east2,north2 (1arcsec,1arcsec,2arcsec,2arcsec), or four whole pixel numbers x1,y1,x2,y2 counted from 0.";
        return box.Length == 4 ? BoxArgument.Read(box, Remedy).CornersOn(geometry) : throw Invalid(Remedy);
    }

    private void CheckCombination()
    {
        string? fault = this switch
        {
            { Box: not null, Radius: not null } => "-Box and -Radius are two ways to choose a region. Give one of them.",
            { Radius: null, Radial.IsPresent: false } when (East ?? North) is not null => "-East and -North place a circle. Give its -Radius too, such as 0.2arcsec.",
            { Position: not null, Radius: null, Radial.IsPresent: false } =>
                "-Position places a circle. Give its -Radius too, such as 0.2arcsec.",
            { RingWidth: not null, Radial.IsPresent: false } => "-RingWidth is for a radial profile. Add -Radial.",
            { ExcludeRadius: not null } when !MyInvocation.BoundParameters.ContainsKey(nameof(Exclude)) => "-ExcludeRadius needs the positions to leave out. Give them with -Exclude.",
            _ => null,
        };
        if (fault is not null)
        {
            throw Invalid(fault);
        }
    }
}
