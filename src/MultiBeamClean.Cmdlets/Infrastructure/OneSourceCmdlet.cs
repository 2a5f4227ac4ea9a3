using System.Management.Automation;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Cmdlets;

/// <summary>A cmdlet that measures one source, or each source that is piped to it.</summary>
public abstract class OneSourceCmdlet : ComputeCmdlet
{
    private Subject? measured;

    private protected OneSourceCmdlet() { }

    [Parameter(ValueFromPipelineByPropertyName = true)]
    [Quantity(typeof(Angle))]
    public Angle? East { get; set; }

    [Parameter(ValueFromPipelineByPropertyName = true)]
    [Quantity(typeof(Angle))]
    public Angle? North { get; set; }

    [Parameter]
    public object[]? Position { get; set; }

    private protected override Subject? OutputSubject => measured ?? base.OutputSubject;

    /// <summary>The source's direction cosines in a result or in visibilities.</summary>
    private protected (double L, double M) PlaceIn(object data)
    {
        Subject subject = Subject.Of(data)!;
        (Angle east, Angle north) = PositionArgument.Choose(Position, East, North, path => ExistingPaths(path)) switch
        {
            [] => default,
            [var only] => subject.OffsetOf(only),
            var several => throw new MultiBeamCleanException(
                "InvalidArgument", $"-Position names {several.Count} places, and this measures one. " +
                "Use ForEach-Object."),
        };
        measured = subject with { Direction = subject.Centre.Offset(east.Radians, north.Radians) };
        return (east.Radians, north.Radians);
    }
}
