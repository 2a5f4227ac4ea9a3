using System.Management.Automation;
using MultiBeamClean.Analysis;
using MultiBeamClean.Jobs;
using MultiBeamClean.Plots;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsData.Export, "SkyPlot", SupportsShouldProcess = true)]
[OutputType(typeof(FileInfo))]
public sealed class ExportSkyPlotCommand : JobCmdlet
{
    private static readonly string[] ShapingParameters =
    [
        nameof(Kind), nameof(Minimum), nameof(Maximum), nameof(Stretch), nameof(East), nameof(North), nameof(Position),
        nameof(Radius), nameof(Axes), nameof(Contour), nameof(ContourLevel), nameof(Mark),
    ];

    private readonly List<object?> inputs = [];

    [Parameter(Mandatory = true, Position = 0)]
    public string Path { get; set; } = "";

    [Parameter(Mandatory = true, Position = 1, ValueFromPipeline = true)]
    public object InputObject { get; set; } = null!;

    [Parameter]
    [ValidateNotNullOrEmpty]
    public ImageKind[]? Kind { get; set; }

    [Parameter]
    [AllowEmptyString]
    public string? Title { get; set; }

    [Parameter]
    [ValidateRange(200, 8000)]
    public int? Width { get; set; }

    [Parameter]
    [ValidateRange(150, 8000)]
    public int? Height { get; set; }

    [Parameter]
    [Quantity(typeof(FluxDensity))]
    public FluxDensity? Minimum { get; set; }

    [Parameter]
    [Quantity(typeof(FluxDensity))]
    public FluxDensity? Maximum { get; set; }

    [Parameter]
    public Stretch? Stretch { get; set; }

    [Parameter]
    [Quantity(typeof(Angle))]
    public Angle? East { get; set; }

    [Parameter]
    [Quantity(typeof(Angle))]
    public Angle? North { get; set; }

    [Parameter]
    public object[]? Position { get; set; }

    [Parameter]
    [Quantity(typeof(Angle))]
    public Angle? Radius { get; set; }

    [Parameter]
    public SkyAxes Axes { get; set; } = SkyAxes.RaDec;

    [Parameter]
    public SwitchParameter Contour { get; set; }

    [Parameter]
    [ValidateCount(1, 100)]
    public object[]? ContourLevel { get; set; }

    [Parameter]
    [AllowEmptyCollection]
    public object[]? Mark { get; set; }

    [Parameter]
    public SwitchParameter Force { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    private protected override object? Unwritten => inputs is [var only] ? LooseObjects.Unwrap(only) : null;

    private protected override void Process() => inputs.Add(InputObject);

    private protected override void Finish()
    {
        string path = FullPath(Path);
        PlotOptions options = Options(path);
        var input = new PlotInput();
        input.Add(inputs);
        InputGuard.CheckAll(path, input.Values);
        Ranks.CheckTarget(path, Force);
        if (!ShouldProcess(path, "Write plot"))
        {
            return;
        }

        string[] given = [.. ShapingParameters.Where(MyInvocation.BoundParameters.ContainsKey)];
        byte[] picture = Run(job => input.Draw(options, Kind, given, job));
        Ranks.WriteFile(path, Force, stream => stream.Write(picture));
        if (PassThru)
        {
            WriteObject(new FileInfo(path));
        }
    }

    private static double LevelOf(object level)
    {
        try
        {
            return LooseObjects.ToNumber(level) ?? (LooseObjects.Unwrap(level) as FluxDensity? ?? FluxDensity.Parse($"{level}")).Jy;
        }
        catch (FormatException exception)
        {
            throw new MultiBeamCleanException("InvalidArgument", $"-ContourLevel: {exception.Message}", exception);
        }
    }

    private PlotOptions Options(string path) => new()
    {
        Format = System.IO.Path.GetExtension(path).ToUpperInvariant() switch
        {
            ".PNG" => PlotFormat.Png,
            ".SVG" => PlotFormat.Svg,
            ".PDF" => PlotFormat.Pdf,
            _ => throw new MultiBeamCleanException(
                "UnknownPlotFormat", $"{path}: the name does not say what to write. End it in .png, .pdf or .svg."),
        },
        Title = Title,
        Width = Width,
        Height = Height,
        Minimum = Minimum?.Jy,
        Maximum = Maximum?.Jy,
        Stretch = Stretch,
        Axes = Axes,
        Centre = PositionArgument.Choose(Position, East, North, name => ExistingPaths(name)) switch
        {
            [] => null,
            [var only] => only,
            _ => throw new MultiBeamCleanException(
                "InvalidArgument", "A close view has one -Position. To ring several, give them to -Mark."),
        },
        Radius = Radius is null && (Position is not null || (East ?? North) is not null)
            ? throw new MultiBeamCleanException("InvalidArgument",
                "-Position, or -East and -North, place a close view. Give its -Radius too, such as 0.5arcsec.")
            : Radius,
        ContourLevels = ContourLevel is not null ? [.. LooseObjects.Flatten(ContourLevel).Select(LevelOf)] : Contour ? [] : null,
        Marks = PositionArgument.Read(Mark, nameof(Mark), name => ExistingPaths(name)),
    };
}
