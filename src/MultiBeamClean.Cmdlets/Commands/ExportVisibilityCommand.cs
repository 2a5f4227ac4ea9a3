using System.Management.Automation;
using MultiBeamClean.Formats.MeasurementSet;
using MultiBeamClean.Formats.UvFits;
using MultiBeamClean.Jobs;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsData.Export, "Visibility", SupportsShouldProcess = true)]
[OutputType(typeof(FileInfo), typeof(DirectoryInfo))]
public sealed class ExportVisibilityCommand : JobCmdlet
{
    private readonly HashSet<string> written = [];

    [Parameter(Mandatory = true, ValueFromPipeline = true)]
    [OneOf(typeof(VisibilitySet))]
    public VisibilitySet InputObject { get; set; } = null!;

    [Parameter(Mandatory = true, Position = 0, ValueFromPipelineByPropertyName = true)]
    [Alias("LiteralPath")]
    public string Path { get; set; } = "";

    [Parameter]
    public SwitchParameter Force { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    private protected override void Process()
    {
        string path = System.IO.Path.TrimEndingDirectorySeparator(FullPath(Path));
        bool isTable = OutputTable.IsNamed(path);
        InputGuard.Check(path, InputObject);
        if (written.Contains(path))
        {
            throw new MultiBeamCleanException(
                "OutputExists", $"{path}: an earlier set in this pipeline was written here, "
                + "and a file holds one. Give each its own name, such as with a script block for -Path.");
        }

        if (!ShouldProcess(path, isTable ? "Write Measurement Set" : "Write FITS"))
        {
            return;
        }

        Run(isTable
            ? job => Ranks.WriteOnce(path, () =>
                OutputTable.Write(path, Force, folder => MeasurementSetWriter.Write(folder, InputObject, job)))
            : job => Ranks.WriteFile(path, Force, stream => UvFitsWriter.Write(stream, InputObject, job)));
        written.Add(path);
        if (PassThru)
        {
            WriteObject(isTable ? new DirectoryInfo(path) : new FileInfo(path));
        }
    }
}
