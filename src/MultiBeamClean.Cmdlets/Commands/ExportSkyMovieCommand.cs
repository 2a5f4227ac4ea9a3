using System.Management.Automation;
using MultiBeamClean.Analysis;
using MultiBeamClean.Jobs;
using MultiBeamClean.Plots;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsData.Export, "SkyMovie", SupportsShouldProcess = true)]
[OutputType(typeof(FileInfo))]
public sealed class ExportSkyMovieCommand : PlanesCmdlet
{
    [Parameter]
    [ValidateNotNullOrEmpty]
    public object[]? Position { get; set; }

    [Parameter]
    [Quantity(typeof(Angle))]
    public Angle? Radius { get; set; }

    [Parameter]
    [ValidateRange(0.1, 50.0)]
    public double FrameRate { get; set; } = 8;

    [Parameter]
    public string? Title { get; set; }

    [Parameter]
    [Quantity(typeof(FluxDensity))]
    public FluxDensity? Minimum { get; set; }

    [Parameter]
    [Quantity(typeof(FluxDensity))]
    public FluxDensity? Maximum { get; set; }

    [Parameter]
    public Stretch? Stretch { get; set; }

    private protected override Action<Stream, Job> Writer(string path, CubeOptions options)
    {
        Func<Stream, int, IAnimation> start = System.IO.Path.GetExtension(path).ToUpperInvariant() switch
        {
            ".GIF" => (stream, _) => new GifAnimation(stream, FrameRate),
            ".PNG" or ".APNG" => (stream, frames) => new PngAnimation(stream, FrameRate, frames),
            _ => throw new MultiBeamCleanException(
                "UnknownPlotFormat", $"{path}: the name does not say what to write. End it in .gif or .png."),
        };
        List<SkyPosition> positions = PositionArgument.Read(Position, nameof(Position), name => ExistingPaths(name));
        var plot = new PlotOptions
        {
            Title = Title,
            Minimum = Minimum?.Jy,
            Maximum = Maximum?.Jy,
            Stretch = Stretch,
            Radius = Radius,
            Centre = Radius is null ? null : positions.FirstOrDefault(),
            Marks = positions,
        };
        return (stream, job) => SkyMovie.Write(InputObject, options, plot, frames => start(stream, frames), job);
    }
}
