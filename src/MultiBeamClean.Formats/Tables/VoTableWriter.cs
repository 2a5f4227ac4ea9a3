using System.Text;
using System.Xml;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Formats.Tables;

/// <summary>Writes a VOTable. The UCDs let TOPCAT and Aladin find the position and the time by themselves.</summary>
internal static class VoTableWriter
{
    private const string Namespace = "http://www.ivoa.net/xml/VOTable/v1.3";

    public static void Write(Stream stream, SourceTable table)
    {
        var settings = new XmlWriterSettings { Indent = true, NewLineChars = "\n", Encoding = new UTF8Encoding(false) };
        using var xml = XmlWriter.Create(stream, settings);
        void Open(string element, params (string Name, string? Value)[] attributes)
        {
            xml.WriteStartElement(element, Namespace);
            foreach ((string name, string? value) in attributes.Where(attribute => attribute.Value is not null))
            {
                xml.WriteAttributeString(name, value);
            }
        }

        void Empty(string element, params (string, string?)[] attributes)
        {
            Open(element, attributes);
            xml.WriteEndElement();
        }

        Open("VOTABLE", ("version", "1.4"));
        Open("RESOURCE");
        (string system, string? equinox) = table.Frame switch
        {
            SkyFrames.Icrs => ("ICRS", null),
            SkyFrames.Fk4 => ("eq_FK4", "B1950"),
            _ => ("eq_FK5", "J2000"),
        };
        Empty("COOSYS", ("ID", "sky"), ("system", system), ("equinox", equinox));
        Empty("TIMESYS", ("ID", "clock"), ("timeorigin", "MJD-origin"), ("timescale", "UTC"),
            ("refposition", "TOPOCENTER"));
        Open("TABLE", ("name", table.Name));
        foreach ((string name, string value) in table.Facts)
        {
            Empty("PARAM", ("name", name), ("datatype", TextType([value])), ("arraysize", "*"), ("value", value));
        }

        foreach (TableColumn column in table.Columns)
        {
            (string? ucd, string? reference) = Meaning(column);
            Empty(
                "FIELD",
                ("name", TableColumn.OneLine(column.Name)),
                ("datatype", TypeOf(column)),
                ("arraysize", column.Kind is CellKind.Text or CellKind.Time ? "*" : null),
                ("xtype", column.Kind == CellKind.Time ? "timestamp" : null),
                ("unit", column.Unit),
                ("ucd", ucd),
                ("ref", reference));
        }

        Open("DATA");
        Open("TABLEDATA");
        for (int row = 0; row < table.RowCount; row++)
        {
            Open("TR");
            foreach (TableColumn column in table.Columns)
            {
                xml.WriteElementString("TD", Namespace, column.TextAt(row));
            }

            xml.WriteEndElement();
        }

        xml.WriteEndDocument();
    }

    private static string TextType(IEnumerable<string> texts) =>
        texts.All(text => Ascii.IsValid(text)) ? "char" : "unicodeChar";

    private static string TypeOf(TableColumn column) => column.Kind switch
    {
        CellKind.Number => "double",
        CellKind.Integer => "long",
        CellKind.Flag => "boolean",
        _ => TextType(column.Cells.Cast<string>()),
    };

    private static (string? Ucd, string? Reference) Meaning(TableColumn column) => column switch
    {
        { Name: SourceTable.Ra } => ("pos.eq.ra;meta.main", "sky"),
        { Name: SourceTable.Dec } => ("pos.eq.dec;meta.main", "sky"),
        { Name: "Mjd" } => ("time.epoch", "clock"),
        { Name: "Name" } => ("meta.id;meta.main", null),
        { Unit: "Jy" } when column.Name.Contains("Error", StringComparison.Ordinal) =>
            ("stat.error;phot.flux.density", null),
        { Unit: "Jy" } when column.Name.Contains("Flux", StringComparison.Ordinal) => ("phot.flux.density", null),
        _ => (null, null),
    };
}
