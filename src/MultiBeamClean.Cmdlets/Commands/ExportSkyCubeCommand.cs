using System.Management.Automation;
using MultiBeamClean.Analysis;
using MultiBeamClean.Formats.Results;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsData.Export, "SkyCube", SupportsShouldProcess = true)]
[OutputType(typeof(FileInfo))]
public sealed class ExportSkyCubeCommand : PlanesCmdlet
{
    [Parameter]
    [ValidateSet("Time", "Frequency")]
    public string? Axis { get; set; }

    [Parameter]
    [Quantity(typeof(Frequency))]
    public Frequency? ChannelWidth { get; set; }

    private protected override Action<Stream, Job> Writer(string path, CubeOptions options)
    {
        bool Is(string axis) => axis.Equals(Axis, StringComparison.OrdinalIgnoreCase);
        if (Is("Time") && ChannelWidth is not null)
        {
            throw new MultiBeamCleanException("InvalidArgument", "-ChannelWidth belongs to -Axis Frequency.");
        }

        options = options with { ByFrequency = Is("Frequency"), ChannelWidth = ChannelWidth };
        return (stream, job) =>
        {
            CubeAxis axis = CubeAxis.Of(InputObject.Record, options, job);
            SkyCubeFile.Write(stream, new SkyCube(InputObject, axis, options, job), job);
        };
    }
}
