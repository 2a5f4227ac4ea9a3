using System.Management.Automation;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

/// <summary>A cmdlet that measures a result or visibilities at one position, or at each of several.</summary>
public abstract class PositionCmdlet : ComputeCmdlet
{
    private List<SkyPosition>? given;
    private bool offsetsGiven;
    private Subject? measured;

    private protected PositionCmdlet() { }

    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    [OneOf(typeof(CleanResult), typeof(VisibilitySet))]
    public object InputObject { get; set; } = null!;

    [Parameter(ValueFromPipelineByPropertyName = true)]
    [Quantity(typeof(Angle))]
    public Angle East { get; set; }

    [Parameter(ValueFromPipelineByPropertyName = true)]
    [Quantity(typeof(Angle))]
    public Angle North { get; set; }

    [Parameter(ValueFromPipeline = true)]
    public object[]? Position { get; set; }

    [Parameter]
    [Quantity(typeof(Duration))]
    public Duration? Interval { get; set; }

    private protected override Subject? OutputSubject => measured;

    /// <summary>Writes what there is at direction cosines <paramref name="l"/> and <paramref name="m"/>.</summary>
    private protected abstract void Measure(double l, double m);

    private protected override void Start() =>
        (given, offsetsGiven) = (Position is null ? null : Positions(Position), HasOffsets);

    /// <summary>Whatever is piped binds to -Position too, also when it is the input or has its own offsets.</summary>
    private protected override void Rebind()
    {
        if (given is not null || Position is not [var piped])
        {
            return;
        }

        Dictionary<string, object> bound = MyInvocation.BoundParameters;
        if (LooseObjects.Unwrap(piped) == InputObject
            || (LooseObjects.Member(piped, nameof(East)) ?? LooseObjects.Member(piped, nameof(North))) is not null)
        {
            bound.Remove(nameof(Position));
            Position = null;
        }
        else if (!offsetsGiven)
        {
            // PowerShell leaves those of an earlier item in the list.
            bound.Remove(nameof(East));
            bound.Remove(nameof(North));
        }
    }

    private protected sealed override void Process()
    {
        Subject subject = Subject.Of(InputObject)!;
        List<SkyPosition> positions = given is not null && !HasOffsets ? given : Positions(Position);
        foreach (SkyPosition position in positions.DefaultIfEmpty(new OffsetPosition(default, default)))
        {
            Guard(position.Name, () =>
            {
                (Angle east, Angle north) = subject.OffsetOf(position);
                measured = subject with
                {
                    Direction = subject.Centre.Offset(east.Radians, north.Radians),
                    Name = position.Name,
                };
                Measure(east.Radians, north.Radians);
            });
        }
    }

    private bool HasOffsets => MyInvocation.BoundParameters.Keys.Any(name => name is nameof(East) or nameof(North));

    private List<SkyPosition> Positions(object? position) =>
        PositionArgument.Choose(
            position, HasOffsets ? East : null, HasOffsets ? North : null, path => ExistingPaths(path));
}
