using System.Management.Automation;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsCommon.Get, "RotationMeasure")]
[OutputType(typeof(RotationMeasure))]
public sealed class GetRotationMeasureCommand : OneSourceCmdlet
{
    private readonly List<object> piped = [];
    private bool isPiped;

    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    public object InputObject { get; set; } = null!;

    [Parameter(ValueFromPipelineByPropertyName = true)]
    public double? Mjd { get; set; }

    [Parameter(ValueFromPipelineByPropertyName = true)]
    [Quantity(typeof(Duration))]
    public Duration? Duration { get; set; }

    [Parameter(ValueFromPipelineByPropertyName = true)]
    [Quantity(typeof(Duration))]
    public Duration? Period { get; set; }

    [Parameter]
    [Quantity(typeof(Duration))]
    public Duration? Interval { get; set; }

    [Parameter]
    [ValidateRange(1e-3, 1e12)]
    public double? Maximum { get; set; }

    private protected override void Start() => isPiped = Input is null;

    private protected override void Process()
    {
        if (isPiped)
        {
            piped.Add(InputObject);
        }
        else
        {
            Measure(InputObject);
        }
    }

    private protected override void Finish()
    {
        if (piped.Count > 0)
        {
            Measure(piped);
        }
    }

    private static Stokes StokesOf(object? item) => item switch
    {
        CleanResult result => result.Metadata.Stokes,
        VisibilitySet set => set.Stokes,
        DynamicSpectrum spectrum => spectrum.Metadata.Stokes,
        _ => throw new MultiBeamCleanException("InvalidArgument", $"A {item?.GetType().Name} has no polarisation. " +
            "Give results, visibilities or dynamic spectra in Q and U, as in $source | Get-RotationMeasure $results."),
    };

    private void Measure(object input)
    {
        ILookup<Stokes, object> byStokes =
            LooseObjects.Flatten(input).Select(item => LooseObjects.Unwrap(item)!).ToLookup(StokesOf);
        if (byStokes[Stokes.Q].Count() != 1 || byStokes[Stokes.U].Count() != 1)
        {
            string given = string.Join(", ", byStokes.SelectMany(items => items.Select(_ => items.Key)));
            throw new MultiBeamCleanException("InvalidArgument",
                $"A rotation measure needs one Q and one U, and was given {given}. Use Import-Visibility -Stokes Q,U.");
        }

        PulseGate? gate = (Mjd, Duration, Period) switch
        {
            (double mjd, { Seconds: > 0 } duration, null or { Seconds: > 0 }) => new(mjd, duration, Period),
            (null, null, null) => null,
            _ => throw new MultiBeamCleanException(
                "InvalidArgument", "A pulse needs both -Mjd and a -Duration above zero, and a -Period if it repeats."),
        };
        (DynamicSpectrum q, DynamicSpectrum u) =
            (SpectrumOf(byStokes[Stokes.Q].Single()), SpectrumOf(byStokes[Stokes.U].Single()));
        WriteObject(
            Run(job => RotationMeasures.Measure(q, u, gate, Interval, Maximum, job)), enumerateCollection: true);
    }

    private DynamicSpectrum SpectrumOf(object data)
    {
        if (data is DynamicSpectrum spectrum)
        {
            return spectrum;
        }

        (double l, double m) = PlaceIn(data);
        return Run(job => data is CleanResult result
            ? DynamicSpectra.Measure(result.Record, l, m, null, null, job)
            : DynamicSpectra.Measure((VisibilitySet)data, l, m, null, null, job));
    }
}
