using System.Management.Automation;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

/// <summary>A cmdlet that measures a result or visibilities at one position, or at each of several.</summary>
public abstract class PositionCmdlet : ComputeCmdlet
{
    private readonly List<Waiting> waiting = [];
    private List<SkyPosition>? given;
    private MeasuredData? data;
    private bool offsetsGiven, isInputGiven;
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

    [Parameter]
    [ValidateRange(0.0, 1e12)]
    public double? DispersionMeasure { get; set; }

    private protected override Subject? OutputSubject => measured;

    /// <summary>What is made, for errors.</summary>
    private protected abstract string Product { get; }

    /// <summary>The frequency at which the model is to be added, if not over the whole band.</summary>
    private protected virtual double? ModelHz => null;

    /// <summary>What there is at direction cosines l and m, if that needs no pass through the visibilities.</summary>
    private protected virtual object? FromModel(double l, double m) => null;

    /// <summary>What there is at each place, from one pass.</summary>
    private protected abstract object[] Measure(MeasuredData data, MeasuredPlace[] places, Job job);

    private protected override void Start() => (given, offsetsGiven, isInputGiven) =
        (Position is null ? null : Positions(Position), HasOffsets, Input is not null);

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
        var origin = new Provenance.Batch(Pipeline!);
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
                Take(east.Radians, north.Radians, origin);
            });
        }

        // Positions that are piped to the same data wait for each other.
        if (!isInputGiven)
        {
            Finish();
        }
    }

    private protected sealed override void Finish()
    {
        Waiting[] batch = [.. waiting];
        MeasuredData? own = data;
        waiting.Clear();
        data = null;
        MeasuredPlace[] places = Array.ConvertAll(batch, one => one.Place);
        foreach ((int at, object output) in (batch.Length == 0 ? [] : Run(job => Measure(own!, places, job))).Index())
        {
            measured = batch[at].Subject;
            Array.ForEach(output as LightCurvePoint[] ?? [], point => Provenance.Add(point, batch[at].Origin));
            WriteObject(output, enumerateCollection: true);
        }
    }

    private void Take(double l, double m, Provenance.Batch origin)
    {
        if (FromModel(l, m) is { } output)
        {
            WriteObject(output, enumerateCollection: true);
            return;
        }

        data ??= InputObject is CleanResult result
            ? new MeasuredData(result.Record, Product) { DispersionMeasure = DispersionMeasure ?? 0 }
            : new MeasuredData((VisibilitySet)InputObject) { DispersionMeasure = DispersionMeasure ?? 0 };
        waiting.Add(new Waiting(Run(job => data.PlaceAt(l, m, ModelHz, job)), measured!, origin));
    }

    private bool HasOffsets => MyInvocation.BoundParameters.Keys.Any(name => name is nameof(East) or nameof(North));

    private List<SkyPosition> Positions(object? position) =>
        PositionArgument.Choose(
            position, HasOffsets ? East : null, HasOffsets ? North : null, path => ExistingPaths(path));

    /// <param name="Origin">The command as it was bound when the position came.</param>
    private sealed record Waiting(MeasuredPlace Place, Subject Subject, Provenance.Batch Origin);
}
