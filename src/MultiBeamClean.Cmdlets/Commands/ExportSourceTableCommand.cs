using System.Management.Automation;
using MultiBeamClean.Analysis;
using MultiBeamClean.Formats.Tables;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsData.Export, "SourceTable", SupportsShouldProcess = true)]
[OutputType(typeof(FileInfo))]
public sealed class ExportSourceTableCommand : JobCmdlet
{
    private readonly List<object> rows = [];

    [Parameter(Mandatory = true, Position = 0)]
    public string Path { get; set; } = "";

    [Parameter(Mandatory = true, Position = 1, ValueFromPipeline = true)]
    [AllowEmptyCollection]
    public object[] InputObject { get; set; } = [];

    [Parameter]
    public string RowType { get; set; } = nameof(VariableSource);

    [Parameter]
    [Quantity(typeof(Angle))]
    public Angle? Radius { get; set; }

    [Parameter]
    public SwitchParameter Force { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    private protected override object? Unwritten => rows.Count > 0 ? rows.ToArray() : null;

    private protected override void Start()
    {
        _ = (SourceTable.WriterFor(FullPath(Path)), FindRowType());
        if (Radius?.Radians <= 0)
        {
            throw new MultiBeamCleanException("InvalidArgument", $"-Radius is {Radius}. Give it above zero.");
        }
    }

    private protected override void Process() => rows.AddRange(LooseObjects.Flatten(InputObject));

    private protected override void Finish()
    {
        string path = FullPath(Path);
        SourceTable table = TableRows.ToTable(rows, FindRowType());
        InputGuard.CheckAll(path, rows);
        Ranks.CheckTarget(path, Force);
        if (!ShouldProcess(path, "Write table"))
        {
            return;
        }

        if (rows.Count == 0)
        {
            WriteWarning($"{path}: no rows came, so the table is empty.");
        }

        table = table with { Radius = Radius ?? table.Radius };
        Run(_ => Ranks.WriteFile(path, Force, stream => SourceTable.WriterFor(path)(stream, table)));
        if (PassThru)
        {
            WriteObject(new FileInfo(path));
        }
    }

    private Type FindRowType() =>
        typeof(VariableSource).Assembly.GetExportedTypes()
            .FirstOrDefault(type => type.Name.Equals(RowType, StringComparison.OrdinalIgnoreCase))
        ?? throw new MultiBeamCleanException(
            "InvalidArgument",
            $"-RowType '{RowType}' is no kind of row. Give one such as CleanComponent or LightCurvePoint.");
}
