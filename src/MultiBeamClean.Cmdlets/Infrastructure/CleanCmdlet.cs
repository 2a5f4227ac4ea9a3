using System.Management.Automation;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

/// <summary>What the two cleans have in common, which is nearly everything.</summary>
public abstract class CleanCmdlet : ImagingCmdlet
{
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
            Mask = MaskArgument.Read(Mask, path => ExistingPaths(path)),
        };
        WriteObject(Run(job => CleanPlanner.Run(
            InputObject switch
            {
                VisibilitySet set => CleanPlanner.Plan(set, imaging, options, job),
                CleanResult result => CleanPlanner.Continue(result, options, job),
                _ => CleanPlanner.Plan((BeamSet)InputObject, options, job),
            },
            job)));
    }
}
