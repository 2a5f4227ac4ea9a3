using MultiBeamClean.Bases;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Instrument;
using MultiBeamClean.Model;
using MultiBeamClean.Noise;
using MultiBeamClean.Results;

namespace MultiBeamClean.Pipeline;

/// <summary>Turns what the user has and said into a clean that can be run.</summary>
internal static class CleanPlanner
{
    private const double UnattendedRobust = 0.5;
    private const int ImageFormulationTimeOrder = 5;

    // A major cycle costs in proportion to the terms, so with many it pays to take fewer.
    private const int ManyTerms = 10;
    private const double DeeperMajorGain = 0.9;

    public static CleanRequest Plan(BeamSet beams, CleanOptions options, Job job)
    {
        options = options with { RestoringBeam = options.RestoringBeam ?? beams.Dirty.GivenBeam };
        List<CleanChoice> choices = [];
        InstrumentModel instrument =
            options.WithBeam(InstrumentModel.Perfect, beams.Dirty.Data?.Set, beams.Formulation, choices);
        return With(Plan(beams, options, unattended: false, choices, job), instrument);
    }

    /// <summary>Without a basis, the clean chooses the terms of each source.</summary>
    /// <param name="lead">The clean of another Stokes parameter of the same data, which this one follows.</param>
    public static CleanRequest Plan(
        VisibilitySet set, ImagingOptions imaging, CleanOptions options, Job job, StokesLead? lead = null)
    {
        job = set.WithLimit(job);
        List<CleanChoice> choices = [];
        bool chooseBasis = imaging.Basis is null && !options.IsHogbom, unattended =
            chooseBasis && imaging.Formulation != Formulation.Image;
        bool flags = unattended && options.Flagging != Flagging.None;
        VisibilitySet usable = flags ? WithoutBadRows(set, choices, job) : set;
        options = unattended ? options with { PrimaryBeam = options.PrimaryBeam ?? new(BeamRequest.Auto) } : options;
        InstrumentModel instrument = options.WithBeam(InstrumentModel.Perfect, usable, imaging.Formulation, choices);
        instrument = instrument with { Smearing = unattended ? Smearing.Of(usable) : null };
        ImagingSettings settings = lead?.Imaging ?? imaging.Resolve(usable, UnattendedRobust, choices);
        NoiseModel? noise = lead?.NoiseFor(usable);
        var beams = DirtyBeamSet.Create(usable, imaging.Basis ?? BasisSet.OneTerm, settings, job, noise);
        if (unattended && lead is null && (noise = FirstNoiseModel(beams, flags, job)) is not null)
        {
            beams = beams.Reweighted(noise, job);
        }

        if (chooseBasis)
        {
            int timeOrder = unattended ? 0 : Math.Min(ImageFormulationTimeOrder, set.IntegrationCount - 1);
            int frequencyOrder = lead?.FrequencyOrder ?? SpectralOrder.For(beams, set, instrument.Beam);
            var basis = new BasisSet(TimeFamily.Cosine, timeOrder, FrequencyFamily.Chebyshev, frequencyOrder);
            choices.Add(new("Basis", basis.ToString(), unattended ? "enough for the brightest source's spectrum across this band" : "the Image formulation needs one basis for all sources"));
            beams = beams.WithBasis(basis, settings.Formulation, job);
        }

        options = lead is null ? options : StokesLead.Restrain(options);
        CleanRequest request = Plan(beams, options, unattended, choices, job);
        request = request with { Start = request.Start with { Noise = noise }, Original = set };
        request = With(request, instrument);
        return lead is null ? request : lead.Start(request, job);
    }

    /// <summary>Goes on from a result. Iterations that are given count from there, unless a checkpoint is being resumed.</summary>
    public static CleanRequest Continue(CleanResult result, CleanOptions options, Job job)
    {
        CleanRecord record = result.Record;
        VisibilitySet set = record.RequireVisibilities("Cleaning further");
        if (options.IsHogbom && (record.Terms.Count > 1 || record.Settings.IsUnattended))
        {
            throw new MultiBeamCleanException("InvalidArgument", "This result has more than the one term of Högbom's clean. Clean it further with Invoke-MultiBeamClean.");
        }

        job = set.WithLimit(job);
        var beams = new OrthogonalBeamSet(
            DirtyBeamSet.Create(set, record.Basis!.Basis, record.Imaging!, job, record.State.Noise), job);
        List<CleanChoice> made = [];
        CleanSettings settings = RequireFlaggable(options, record.Settings.IsUnattended)
            .Resolve(beams, record.Settings.IsUnattended, made, record.Settings);
        InstrumentModel instrument = options.WithBeam(record.State.Instrument, set, beams.Formulation, made);
        string[] settled = ["Gain", "AutoMask", "AutoThreshold", "Iterations", .. made.Select(choice => choice.Name)];
        settings = settings with { Iterations = (int)Math.Min(int.MaxValue, (long)settings.Iterations + result.Iterations) };
        var request = new CleanRequest(beams, settings, new CleanState(SkyModel.Empty), [.. record.Choices.Where(choice => !settled.Contains(choice.Name)), .. made]);
        request = request with { EarlierCycles = result.MajorCycles, Original = result.Visibilities };
        CleanState start = record.State with { Setbacks = 0, DeepMask = null, Instrument = instrument };
        return StartFrom(request, record with { State = start });
    }

    /// <summary>Takes up a checkpoint that has passed <see cref="CheckpointMatch"/>.</summary>
    public static CleanRequest Resume(CleanRequest request, CleanResult checkpoint, string name, Job job)
    {
        CleanRecord record = checkpoint.Record;
        OrthogonalBeamSet beams = request.Beams;
        if (checkpoint.Iterations > request.Settings.Iterations || (record.Settings.ThresholdJy < request.Settings.ThresholdJy && checkpoint.PeakResidualJy < request.Settings.ThresholdJy))
        {
            job.Warn(Invariant($"{name}: the checkpoint is already deeper than was asked for, at {checkpoint.Iterations} iterations. Use -Force to start again."));
        }

        job.Verbose(Invariant($"Resuming from {name} at iteration {checkpoint.Iterations}."));
        job = beams.Dirty.WithLimit(job);
        if (record.Basis?.Basis is { Curves.Count: > 0 } refined)
        {
            request = request with { Beams = new OrthogonalBeamSet(beams.Dirty.WithBasis(refined, beams.Formulation, job), job) };
        }

        if (record.State.Noise is not null || request.Start.Noise is not null)
        {
            request = request with
            {
                Beams =
                new OrthogonalBeamSet(request.Beams.Dirty.Reweighted(record.State.Noise, job), job)
            };
        }

        InstrumentModel instrument = record.State.Instrument.WithBeam(request.Start.Instrument.Beam);
        record = record with { State = record.State with { Instrument = instrument } };
        return StartFrom(request with
        {
            Settings =
            request.Settings with { ScalesPixels = record.Settings.ScalesPixels }
        }, record);
    }

    public static CleanResult Run(CleanRequest request, Job job)
    {
        job = request.Beams.Dirty.WithLimit(job);
        CleanResult result = request.Settings.IsUnattended ? UnattendedClean.Run(request, job) : FixedBasisClean.Run(request, job);
        result = Ending.Of(result, job);
        SmearingWarning.Give(result, job);
        if (request.EarlierCycles > 0 && result.Iterations == request.Start.Iterations
            && result.Iterations < request.Settings.Iterations)
        {
            job.Warn($"Nothing more was cleaned: the peak that is left, "
                + $"{FluxDensity.FromJy(result.PeakResidualJy)}, is below the levels asked for. Give a lower "
                + "-Threshold, or -Iterations.");
        }

        if (result.StopReason == StopReason.Diverged)
        {
            job.Warn(Invariant($"The clean began to diverge and was stopped after {result.Iterations} iterations, at its last good model. Try a lower -Gain or -MajorGain, a mask, or fewer terms."));
        }

        return result;
    }

    private static CleanRequest Plan(BeamSet beams, CleanOptions options, bool unattended, List<CleanChoice> choices, Job job)
    {
        DirtyBeamSet dirty = beams.Dirty;
        job = dirty.WithLimit(job);
        bool goesDeeper = options is { MajorGain: null, IsHogbom: false } && beams.TermCount >= ManyTerms;
        if (options.IsHogbom && (beams.TermCount > 1 || beams.Formulation == Formulation.Image))
        {
            beams = dirty.Data is null ? new DirtyBeamSet(dirty.DirtyImage, [dirty.MeanBeam]) : dirty.WithBasis(BasisSet.OneTerm, Formulation.Visibility, job);
        }

        options = RequireFlaggable(goesDeeper ? options with { MajorGain = DeeperMajorGain } : options, unattended);
        CleanSettings settings = options.Resolve(beams, unattended, choices);
        return new CleanRequest(beams.Orthogonalize(unattended ? job with { Warn = job.Verbose } : job), settings, new CleanState(SkyModel.Empty), choices);
    }

    private static CleanRequest With(CleanRequest request, InstrumentModel instrument) =>
        request with { Start = request.Start with { Instrument = instrument } };

    private static CleanOptions RequireFlaggable(CleanOptions options, bool unattended) =>
        unattended || options.Flagging != Flagging.Auto
        ? options
        : throw new MultiBeamCleanException(
            "InvalidArgument", "-Flagging Auto belongs to the unattended clean. With a basis or a beam set, pipe "
            + "the visibilities through Invoke-Flagging first.");

    private static VisibilitySet WithoutBadRows(VisibilitySet set, List<CleanChoice> choices, Job job)
    {
        VisibilitySet usable = DataScreen.WithoutBadRows(set, job);
        if (usable != set)
        {
            choices.Add(new("Flagged rows", Invariant($"{set.RowCount - usable.RowCount:N0}"),
                "their times or coordinates cannot be right"));
        }

        return usable;
    }

    private static NoiseModel? FirstNoiseModel(DirtyBeamSet beams, bool flags, Job job)
    {
        WeightedSamples samples = beams.Data!.Samples;
        return DataScreen.FirstModel(samples, MemoryPlan.For(job, beams.Geometry, samples.Set, imageCount: 2), flags,
            job);
    }

    // The first refresh repeats the last line of the history.
    private static CleanRequest StartFrom(CleanRequest request, CleanRecord record)
    {
        if (!CheckpointMatch.SameImage(record.Dirty, request.Beams.DirtyImage) || !record.Terms.Names.SequenceEqual(request.Beams.TermNames))
        {
            throw new MultiBeamCleanException("OtherVisibilities", "These visibilities are not the ones that the result was cleaned from. Import the same files with the same selection.");
        }

        return request with { Start = record.State with { History = record.State.History[..^1] } };
    }
}
