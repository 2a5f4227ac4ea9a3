namespace MultiBeamClean.Visibilities;

/// <summary>Makes one source of several observations of a field, and refuses observations of different fields.</summary>
internal static class FieldJoiner
{
    // Observatories name one target differently, so nearness counts for more than the name.
    private const double MostDegreesApart = 1.0 / 60, MostDegreesApartWithOneName = 5;

    /// <param name="phaseCentre">Null takes that of the first source. Giving one also vouches that the fields belong together.</param>
    public static IVisibilitySource Join(IReadOnlyList<IVisibilitySource> sources, SkyDirection? phaseCentre, Job job)
    {
        Observation first = sources[0].Observation;
        List<Observation> all = [.. sources.Select(source => source.Observation)];
        string List() => string.Join("; ", all.DistinctBy(one => (one.FieldName, one.PhaseCentre, one.Frame)).Take(20).Select(one => $"{one.Origins[0]} has {one.FieldName} at {one.PhaseCentre} ({one.Frame})"));
        if (all.Exists(one => one.Frame == "FK4" != (first.Frame == "FK4")))
        {
            throw new MultiBeamCleanException("DifferentFrames", $"B1950 and J2000 data cannot make one set: {List()}. Convert them to one frame, such as with AIPS's UVFIX.");
        }

        bool IsNamedAsFirst(Observation one) => one.FieldName.Equals(first.FieldName, StringComparison.OrdinalIgnoreCase);
        if (phaseCentre is null && all.Exists(one => DegreesApart(first.PhaseCentre, one.PhaseCentre) > (IsNamedAsFirst(one) ? MostDegreesApartWithOneName : MostDegreesApart)))
        {
            throw new MultiBeamCleanException("DifferentFields", $"The files are of different fields: {List()}. Use -Separate for one set from each, or -PhaseCentre to join them on one centre.");
        }

        if (all.Select(one => one.SpectralFrame).OfType<string>().Distinct().ToList() is { Count: > 1 } frames)
        {
            job.Warn($"The files give frequencies in different frames ({string.Join(", ", frames)}), which are joined "
                + "as they stand.");
        }

        SkyDirection centre = phaseCentre ?? first.PhaseCentre;
        List<IVisibilitySource> rephased = [.. sources.Select(source => RephasedSource.To(centre, source))];
        foreach (Observation one in all.Where(one => one.PhaseCentre != centre))
        {
            double degrees = DegreesApart(centre, one.PhaseCentre);
            (degrees > MostDegreesApartWithOneName ? job.Warn : job.Verbose)($"{one.Origins[0]}: the phase centre is moved by {Angle.FromDegrees(degrees)}, to {centre}.");
        }

        return rephased is [var only] ? only : new ConcatenatedSource(rephased);
    }

    public static double DegreesApart(SkyDirection a, SkyDirection b)
    {
        (double l, double m, double n) = a.CosinesOf(b);
        return Math.Atan2(double.Hypot(l, m), n) / Angle.RadiansPerDegree;
    }
}
