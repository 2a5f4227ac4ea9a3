using System.Management.Automation;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Formats.Results;
using MultiBeamClean.Instrument;
using MultiBeamClean.Jobs;
using MultiBeamClean.Pipeline;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

/// <summary>What the two cleans have in common, which is nearly everything.</summary>
public abstract class CleanCmdlet : ImagingCmdlet
{
    private readonly HashSet<string> checkpoints = [];
    private readonly StokesQueue queue = new();
    private Subject? subject;

    private protected CleanCmdlet() { }

    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    [OneOf(typeof(VisibilitySet), typeof(BeamSet), typeof(CleanResult))]
    public object InputObject { get; set; } = null!;

    [Parameter]
    [ValidateRange(1e-6, 1.0)]
    public double? Gain { get; set; }

    [Parameter]
    [ValidateRange(0.01, 0.999)]
    public double? MajorGain { get; set; }

    [Parameter]
    [ValidateRange(0, int.MaxValue)]
    public int? Iterations { get; set; }

    [Parameter]
    [Quantity(typeof(FluxDensity))]
    public FluxDensity? Threshold { get; set; }

    [Parameter]
    [ValidateRange(0.0, 1e6)]
    public double? AutoThreshold { get; set; }

    [Parameter]
    [ValidateRange(0.0, 1e6)]
    public double? AutoMask { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public object[]? Mask { get; set; }

    [Parameter]
    [Quantity(typeof(Angle[]))]
    public Angle[]? Scale { get; set; }

    [Parameter]
    [ByName(typeof(SelfCalibration), "Give an interval with -SolutionInterval.")]
    public SelfCalibration? SelfCalibration { get; set; }

    [Parameter]
    [Quantity(typeof(Duration))]
    public Duration? SolutionInterval { get; set; }

    [Parameter]
    public string? ReferenceAntenna { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public object? PrimaryBeam { get; set; }

    [Parameter]
    [ValidateRange(1e-4, 1.0)]
    public double? BeamLimit { get; set; }

    [Parameter(ValueFromPipelineByPropertyName = true)]
    [ValidateNotNullOrEmpty]
    public string? Checkpoint { get; set; }

    [Parameter]
    public SwitchParameter Force { get; set; }

    private protected override Subject? OutputSubject => subject;

    private protected void Clean(ImagingOptions imaging, CleanOptions options)
    {
        if (InputObject is not VisibilitySet && !imaging.IsEmpty)
        {
            throw new MultiBeamCleanException("InvalidArgument", $"A {InputObject.GetType().Name} already has its basis, size, cell, weights and taper. Give those to New-DirtyBeamSet, or pipe the visibilities in.");
        }

        options = options with
        {
            Gain = Gain,
            MajorGain = MajorGain,
            Iterations = Iterations,
            ThresholdJy = Threshold?.Jy < 0 ? throw new MultiBeamCleanException("InvalidArgument", $"-Threshold is {Threshold}. It is the size of a peak of either sign, so give it above zero.") : Threshold?.Jy,
            AutoThreshold = AutoThreshold,
            AutoMask = AutoMask,
            Mask = MaskArgument.Read(Mask, path => ExistingPaths(path), Subject.Of(InputObject)?.Metadata.Frame),
            Scales = Scale,
            RestoringBeam = GaussianAttribute.ShapeOf(RestoringBeam),
            SelfCalibration = SelfCalibration,
            SolutionInterval = SolutionInterval,
            ReferenceAntenna = ReferenceAntenna,
            PrimaryBeam = BeamArgument.Read(PrimaryBeam, FullPath),
            BeamLimit = BeamLimit,
        };
        object input = InputObject;
        CheckpointFile? checkpoint = Checkpoint is null ? null : OpenCheckpoint(CheckpointPath(input));
        CleanRequest Plan(StokesLead? lead, Job job) => input switch
        {
            VisibilitySet set => CleanPlanner.Plan(
                checkpoint?.AsItWasRead(set, job) ?? set, imaging, StokesLead.OptionsFor(set, options), job, lead),
            CleanResult result => CleanPlanner.Continue(result, options, job),
            _ => CleanPlanner.Plan((BeamSet)input, options, job),
        };
        CleanResult Result(StokesLead? lead) =>
            Run(job => checkpoint?.Run(() => Plan(lead, job), job) ?? CleanPlanner.Run(Plan(lead, job), job));
        if (!queue.TryHold(input as VisibilitySet, Result))
        {
            Write(Result(null));
        }
    }

    private protected override void Finish()
    {
        foreach (Lazy<CleanResult> clean in queue.Cleans())
        {
            Guard(null, () => Write(clean.Value));
        }
    }

    private void Write(CleanResult result)
    {
        subject = Subject.Of(result);
        WriteObject(result);
    }

    // Each polarisation of one import has a checkpoint of its own.
    private string CheckpointPath(object input)
    {
        string path = FullPath(Checkpoint!);
        return input is VisibilitySet { Siblings: not null } set
            ? $"{Path.ChangeExtension(path, null)}-{set.Stokes}{Path.GetExtension(path)}"
            : path;
    }

    private CheckpointFile? OpenCheckpoint(string path)
    {
        InputGuard.Check(path, InputObject as VisibilitySet ?? (InputObject as CleanResult)?.Visibilities ?? (InputObject as BeamSet)?.Dirty.Data?.Set);
        if (!checkpoints.Add(path))
        {
            throw new MultiBeamCleanException("OutputExists", $"{path}: this is the checkpoint of an earlier object in the pipeline. Give each its own, such as with a script block for -Checkpoint.");
        }

        return ShouldProcess(path, "Write checkpoints") ? new CheckpointFile(path, Force, Pipeline) { Writing = write => Ranks.WriteOnce(path, write) } : null;
    }
}
