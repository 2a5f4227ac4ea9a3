namespace MultiBeamClean.Sky;

/// <summary>A place that a user named: a direction on the sky, or offsets from whatever the centre is.</summary>
internal abstract record SkyPosition
{
    public string? Name { get; init; }

    /// <summary>NaN if the position is on the far side of the sky.</summary>
    public abstract (Angle East, Angle North) Project(SkyDirection centre, string frame);

    public (Angle East, Angle North) OffsetFrom(SkyDirection centre, string frame) =>
        Project(centre, frame) is var offset && double.IsFinite(offset.East.Radians)
            ? offset
            : throw new MultiBeamCleanException(
                "InvalidArgument",
                $"{this} is more than 90 degrees from the field's centre, {centre}. " +
                "Check the units, and that the right ascension comes first.");
}

internal sealed record OffsetPosition(Angle East, Angle North) : SkyPosition
{
    public override (Angle East, Angle North) Project(SkyDirection centre, string frame) => (East, North);
}

/// <param name="Frame">Null means that of the data.</param>
internal sealed record AbsolutePosition(SkyDirection Direction, string? Frame = null) : SkyPosition
{
    public override (Angle East, Angle North) Project(SkyDirection centre, string frame)
    {
        // Radio data that say J2000 are tied to ICRS by their calibrators, so a catalogue's position is not turned.
        bool isSame = Frame is null || (SkyFrames.IsJ2000(Frame) && SkyFrames.IsJ2000(frame));
        (double l, double m, double n) =
            centre.CosinesOf(isSame ? Direction : SkyFrames.Convert(Direction, Frame!, frame));
        return (Angle.FromRadians(n > 0 ? l : double.NaN), Angle.FromRadians(n > 0 ? m : double.NaN));
    }

    public override string ToString() => Name is null ? $"{Direction}" : $"{Name} at {Direction}";
}
