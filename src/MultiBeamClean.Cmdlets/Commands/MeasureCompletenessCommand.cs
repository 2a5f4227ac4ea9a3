using System.Management.Automation;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Simulation;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsDiagnostic.Measure, "Completeness")]
[OutputType(typeof(CompletenessPoint))]
public sealed class MeasureCompletenessCommand : ComputeCmdlet
{
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    [OneOf(typeof(CleanResult))]
    public CleanResult InputObject { get; set; } = null!;

    [Parameter]
    [Quantity(typeof(FluxDensity[]))]
    public FluxDensity[]? Flux { get; set; }

    [Parameter]
    [Quantity(typeof(Duration[]))]
    public Duration[]? Duration { get; set; }

    [Parameter]
    [ValidateRange(1, int.MaxValue)]
    public int Trials { get; set; } = CompletenessOptions.DefaultTrials;

    [Parameter]
    [ValidateRange(1, 1000)]
    public int SourcesPerClean { get; set; } = CompletenessOptions.DefaultSourcesPerClean;

    [Parameter]
    [ValidateRange(0.01, 1.0)]
    public double Confidence { get; set; } = CompletenessOptions.DefaultConfidence;

    [Parameter]
    public long Seed { get; set; } = 1;

    private protected override void Process()
    {
        var options = new CompletenessOptions
        {
            FluxesJy = Flux?.Select(flux => flux.Jy).ToArray(),
            Durations = Duration,
            Trials = Trials,
            SourcesPerClean = SourcesPerClean,
            Confidence = Confidence,
            Seed = Seed,
        };
        WriteObject(Run(job => Completeness.Measure(InputObject, options, job)), enumerateCollection: true);
    }
}
