namespace MultiBeamClean.Instrument;

/// <summary>What the user said of the primary beam: a word, such as a telescope's name, or a model.</summary>
internal sealed record BeamRequest(string Word, BeamModel? Model = null)
{
    public const string Auto = "Auto", None = "None", Airy = "Airy";

    // ALMA's dishes are of 12 m and 7 m.
    private const double LargestCompactMetres = 9;

    public static IEnumerable<string> Words =>
        [Auto, None, Airy, .. Telescopes.All.Where(known => known.DishMetres > 0).Select(known => known.Name)];

    /// <summary>Null if the word is none of <see cref="Words"/>, and no other name of a telescope.</summary>
    public static BeamRequest? Named(string word) =>
        (Words.FirstOrDefault(known => known.Equals(word, StringComparison.OrdinalIgnoreCase))
            ?? Telescopes.Named(word)?.Name) is { } name ? new(name) : null;

    /// <summary>
    /// The angle of the pattern at each time: zero on a mount that does not turn it, and none if unknown.
    /// </summary>
    public static double[] AnglesOf(VisibilitySet set)
    {
        Mount mount = set.Antennas.CountBy(antenna => antenna.Mount).MaxBy(count => count.Value).Key;
        mount = mount == Mount.Unknown ? Telescopes.Named(set.Telescope)?.Mount ?? mount : mount;
        return mount is Mount.Equatorial or Mount.SkyTracking
            ? new double[set.IntegrationCount]
            : ParallacticAngles.Of(set) ?? [];
    }

    /// <summary>A simulation has no correlations, and once exported has copied hands and its array's name.</summary>
    public static bool IsSimulated(Observation observation) =>
        observation is { Correlations: [] } or { HandsAreCopies: true, Telescope: "MEERKAT" or "VLA-A" or "MERLIN" };

    /// <summary>The beam, if there is to be one, and why. Only <see cref="Auto"/> is never refused.</summary>
    public (PrimaryBeam? Beam, string Reason) Resolve(VisibilitySet set, bool followsTurning)
    {
        (BeamModel? model, string reason) = this == new BeamRequest(Auto) ? Choose(set) : (Require(set), "as given");
        if (model is null)
        {
            return (null, reason);
        }

        var beam = new PrimaryBeam(
            model, set.PhaseCentre, set.Observation.PointingCentre!.Value, AnglesOf(set), set.Survey.FrequenciesHz,
            followsTurning);
        string turning = beam.Modulation is not null ? "; it turns with the parallactic angle"
            : beam is { Pattern.IsRound: false, Angles: [] }
                ? "; averaged over all angles, as no antenna has a position"
            : "";
        return (beam, reason + turning);
    }

    private static (BeamModel? Model, string Reason) Choose(VisibilitySet set)
    {
        Telescope? telescope = Telescopes.Named(set.Telescope);
        double[] sizesMetres = [.. set.Antennas.Select(one => one.DiameterMetres).Where(metres => metres > 0)];
        double smallestMetres = sizesMetres.DefaultIfEmpty().Min();
        string? obstacle = IsSimulated(set.Observation) ? "the data are simulated"
            : telescope is null ? $"the telescope '{set.Telescope}' is not one whose beam is known"
            : telescope.DishMetres == 0 ? $"{telescope.Name} is a phased array, whose beam is not built in"
            : set.Observation.PointingCentre is null ? "the observations point in different directions"
            : Array.Exists(sizesMetres, metres => metres > 1.2 * smallestMetres) ? "the dishes differ in size"
            : null;
        if (obstacle is not null)
        {
            return (null, $"{obstacle}, so fluxes are apparent ones");
        }

        bool isCompact = telescope!.Name == "ALMA" && (sizesMetres.Length > 0
            ? smallestMetres < LargestCompactMetres
            : set.Antennas.All(antenna => antenna.Name.StartsWith("CM", StringComparison.Ordinal)));
        telescope = isCompact ? Telescopes.Named("ACA")! : telescope;
        BeamModel model = BeamModels.Of(telescope)!;
        return set.Survey.UsedFrequenciesHz().All(model.Covers)
            ? (model, $"the file's telescope is {set.Telescope}")
            : (BeamModels.Airy(telescope.DishMetres), $"the published beam of {model.Name} does not cover this band");
    }

    private BeamModel? Require(VisibilitySet set)
    {
        if (Word == None && Model is null)
        {
            return null;
        }

        MultiBeamCleanException Refuse(string id, string fault) =>
            new(id, $"{string.Join(", ", set.Origins)}: {fault}");
        double dishMetres = set.Observation.DishDiameterMetres;
        BeamModel model = Model
            ?? (Word != Airy ? BeamModels.Of(Telescopes.Named(Word)!)
                : dishMetres > 0 ? BeamModels.Airy(dishMetres) : null)
            ?? throw Refuse("InvalidArgument", Word == Airy
                ? "the size of the dishes is not known. Give it, as in -PrimaryBeam @{ DiameterMetres = 25 }."
                : $"{Word} is a phased array, whose beam is not built in. Give -PrimaryBeam a FITS cube of it.");
        if (set.Observation.PointingCentre is null)
        {
            throw Refuse("InvalidArgument", "these observations point in different directions, so they have no one "
                + "primary beam. Clean each pointing by itself, or give -PrimaryBeam None.");
        }

        return set.Survey.UsedFrequenciesHz().Where(hz => !model.Covers(hz)).ToArray() is [var lowestHz, ..]
            ? throw Refuse("OutsideBand", $"the primary beam '{model.Name}' covers {model.Coverage}, and the data have "
                + $"a channel at {Frequency.FromHz(lowestHz)}. Select channels that it covers, or give another beam.")
            : model;
    }
}
