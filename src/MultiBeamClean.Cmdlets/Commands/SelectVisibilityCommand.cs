using System.Management.Automation;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsCommon.Select, "Visibility")]
[OutputType(typeof(VisibilitySet))]
public sealed class SelectVisibilityCommand : ComputeCmdlet
{
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    [OneOf(typeof(VisibilitySet))]
    public VisibilitySet InputObject { get; set; } = null!;

    [Parameter]
    public object? StartTime { get; set; }

    [Parameter]
    public object? EndTime { get; set; }

    [Parameter]
    [Quantity(typeof(Frequency))]
    public Frequency? MinFrequency { get; set; }

    [Parameter]
    [Quantity(typeof(Frequency))]
    public Frequency? MaxFrequency { get; set; }

    [Parameter]
    [Alias("SpectralWindow")]
    [ValidateNotNullOrEmpty]
    public int[]? Window { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string[]? Antenna { get; set; }

    [Parameter]
    public string[]? ExcludeAntenna { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public int[]? Scan { get; set; }

    [Parameter]
    [ValidateRange(0.0, double.MaxValue)]
    public double? MinUvWavelengths { get; set; }

    [Parameter]
    [ValidateRange(0.0, double.MaxValue)]
    public double? MaxUvWavelengths { get; set; }

    [Parameter]
    [Alias("PhaseCenter")]
    [Direction]
    public SkyDirection? PhaseCentre { get; set; }

    [Parameter]
    [ValidateNotNull]
    [Quantity(typeof(Duration))]
    public Duration? AverageTime { get; set; }

    [Parameter]
    [ValidateNotNull]
    [Quantity(typeof(Frequency))]
    public Frequency? AverageFrequency { get; set; }

    private protected override void Process()
    {
        var selection = new VisibilitySelection
        {
            StartMjd = MomentArgument.ToMjd(StartTime, nameof(StartTime), InputObject.StartMjd),
            EndMjd = MomentArgument.ToMjd(EndTime, nameof(EndTime), InputObject.StartMjd),
            MinFrequencyHz = MinFrequency?.Hz,
            MaxFrequencyHz = MaxFrequency?.Hz,
            MinUvWavelengths = MinUvWavelengths,
            MaxUvWavelengths = MaxUvWavelengths,
            Windows = Window,
            Scans = Scan,
            Antennas = Antenna,
            ExcludedAntennas = ExcludeAntenna,
            PhaseCentre = PhaseCentre,
        };
        bool onlyAverages = selection == new VisibilitySelection()
            && (AverageTime is not null || AverageFrequency is not null);
        WriteObject(Run(job =>
            Averaging.Apply(
                onlyAverages ? InputObject : selection.Apply(InputObject, job), AverageTime, AverageFrequency, job)));
    }
}
