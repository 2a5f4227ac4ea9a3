using System.Management.Automation;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsData.ConvertTo, "BarycentricTime")]
[OutputType(typeof(double), typeof(PSObject))]
public sealed class ConvertToBarycentricTimeCommand : JobCmdlet
{
    private const string Added = "MjdTdb";

    private Subject? subject;

    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    public object InputObject { get; set; } = null!;

    [Parameter]
    public object[]? Position { get; set; }

    private protected override Subject? OutputSubject => subject;

    private protected override void Process()
    {
        foreach (object item in LooseObjects.Flatten(InputObject))
        {
            subject = Subject.Of(item);
            double? bare = LooseObjects.ToNumber(item);
            double mjd = bare ?? LooseObjects.Number(item, "Mjd") ?? throw new MultiBeamCleanException(
                "InvalidArgument", $"A {LooseObjects.Unwrap(item)!.GetType().Name} has no time. Give " +
                "MJDs in UTC, or objects with an Mjd.");
            AbsolutePosition source = SourceOf(item);
            double arrival =
                Barycentre.ArrivalMjd(mjd, source.Direction, source.Frame ?? subject?.Metadata.Frame ?? SkyFrames.Icrs);
            WriteObject(bare is null ? CopyWith(item, arrival) : arrival);
        }
    }

    private AbsolutePosition SourceOf(object item)
    {
        if (Position is null && subject?.Direction is { } measuredAt)
        {
            return new(measuredAt);
        }

        object? given = Position ?? (LooseObjects.Member(item, "RaDegrees") is null ? null : item);
        return PositionArgument.Read(given, nameof(Position), path => ExistingPaths(path)) is [AbsolutePosition only]
            ? only
            : throw new MultiBeamCleanException(
                "InvalidArgument", "A barycentric time needs the source's RA and Dec. Give one " +
                "-Position, such as '12:30:49.4 +12:23:28'.");
    }

    private static PSObject CopyWith(object item, double barycentricMjd)
    {
        IEnumerable<(string Name, object? Value)> members =
            LooseObjects.Unwrap(item) is System.Collections.IDictionary table
            ? table.Keys.Cast<object>().Select(key => ($"{key}", table[key]))
            : PSObject.AsPSObject(item).Properties.Select(property => (property.Name, (object?)property.Value));
        var copy = new PSObject();
        foreach ((string name, object? value) in members.Where(member => member.Name != Added)
            .Append((Added, barycentricMjd)))
        {
            copy.Properties.Add(new PSNoteProperty(name, value));
        }

        return copy;
    }
}
