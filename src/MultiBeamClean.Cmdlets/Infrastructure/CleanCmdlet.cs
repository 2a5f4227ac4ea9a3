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

    [Parameter(ValueFromPipelineByPropertyName = true)]
    [ValidateNotNullOrEmpty]
    public string? Checkpoint { get; set; }

    [Parameter]
    public SwitchParameter Force { get; set; }

    private protected void Clean(ImagingOptions imaging, CleanOptions options)
    {
        if (InputObject is not VisibilitySet && !imaging.IsEmpty)
        {
            throw new MultiBeamCleanException("InvalidArgument", $"A {InputObject.GetType().Name} already has its basis, size, cell and weights. Give those to New-DirtyBeamSet, or pipe the visibilities in.");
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
            SelfCalibration = SelfCalibration,
            SolutionInterval = SolutionInterval,
            ReferenceAntenna = ReferenceAntenna,
        };
        CheckpointFile? checkpoint = Checkpoint is null ? null : OpenCheckpoint(FullPath(Checkpoint));
        CleanRequest Plan(Job job) => InputObject switch
        {
            VisibilitySet set => CleanPlanner.Plan(checkpoint?.AsItWasRead(set, job) ?? set, imaging, options, job),
            CleanResult result => CleanPlanner.Continue(result, options, job),
            _ => CleanPlanner.Plan((BeamSet)InputObject, options, job),
        };
        WriteObject(Run(job => checkpoint?.Run(() => Plan(job), job) ?? CleanPlanner.Run(Plan(job), job)));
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
