using System.Text;
using MultiBeamClean.Formats.Text;

namespace MultiBeamClean.Tests.Text;

public sealed class TextInputTests : IDisposable
{
    private const string Json = """
        // A comment
        { "ARRAY": "Merlin", "declinationdeg": 12.5, "hourAngle": [-1, 1], "integrationSeconds": 60, "firstChannelHz": 5e9,
          "sources": [{ "fluxJy": 2, "lightCurve": { "kind": "Eclipse", "depth": 1, "centre": 0.5, "width": 0.5 } },], }
        """;

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("MJD,Flux\n60000.5,1.5\n60000.75,2.25")]
    [InlineData("60000.75  2.25\r\n\r\n  60000.5\t1.5 # late\r\n")]
    [InlineData("Time,Flux\n25 Feb 2023 12:00:00,1.5\n25 Feb 2023 18:00:00,2.25")]
    [InlineData("Time;Flux\n25.02.2023 12:00;1,5\n25.02.2023 18:00;2,25")]
    [InlineData("60000,5 1,5\n60000,75 2,25")]
    [InlineData("My star, 2023;;\n;;\nmjd;FLUX;\n60000,5;1,5;\n60000,75;2,25;")]
    [InlineData("# flux (mJy)   JD\n1500 2460001.0\n2250 2460001.25")]
    [InlineData("Time\tS\nd\tmJy\n60000.5\t1500\n60000.75\t2250")]
    [InlineData("2023-02-25 12:00:00 1.5\n2023-02-25T19:00+01:00 2.25")]
    [InlineData("Date,Time,Flux_Jy\n2023-02-25,12:00,1.5\n2023-02-25,13:00,\n2023-02-25,18:00,2.25")]
    [InlineData("#TYPE X\n\"Time\",\"Mjd\",\"Flux\",\"Error\"\n\"25.02.2023 12:00:00\",\"60000,5\",\"1,5\",\"NaN\"\n\"25.02.2023 18:00:00\",\"60000,75\",\"2,25\",\"1E-05\"")]
    [InlineData("Time,Mjd,Flux,Error\n2/25/2023 12:00:00 PM,60000.5,1.5,0.1\n2/25/2023 6:00:00 PM,60000.75,2.25,0.1")]
    [InlineData("Time,Flux\n25/02/2023 12:00,1.5\n25/02/2023 18:00,2.25")]
    [InlineData("Time,Flux\n2/25/2023 12:00:00 PM,1.5\n2/25/2023 6:00:00 PM,2.25")]
    [InlineData("25/02/2023 12:00 1.5\n25/02/2023 18:00 2.25")]
    public void Every_form_of_a_table_gives_the_same_curve(string text)
    {
        foreach (Encoding encoding in new[] { Encoding.UTF8, Encoding.Latin1, Encoding.Unicode, new UnicodeEncoding(true, false) })
        {
            TableCurve curve = Assert.Single(ReadTable(text, encoding));
            Assert.Equal([60000.5, 60000.75], curve.Mjds);
            Assert.Equal([1.5, 2.25], curve.FluxesJy);
        }
    }

    [Fact]
    public void Columns_become_named_curves_with_their_own_errors()
    {
        var curves = ReadTable("mjd,core,core_err,jet\n60000,1,0.5,3\n60001,2,0.25,4", Encoding.UTF8);
        Assert.Equal(["core", "jet"], curves.Select(curve => curve.Name));
        Assert.Equal([0.5, 0.25], curves[0].ErrorsJy!);
        Assert.Null(curves[1].ErrorsJy);
    }

    [Theory]
    [InlineData("mjd,S,dS")]
    [InlineData("mjd,S (Jy),ΔS (Jy)")]
    [InlineData("mjd,F,Ferr")]
    [InlineData("mjd,S_Jy,sigS_Jy")]
    [InlineData("mjd,I,+/-")]
    public void A_column_named_after_the_flux_holds_its_errors(string header)
    {
        TableCurve curve = Assert.Single(ReadTable(header + "\n60000,1,0.5\n60001,2,0.25", Encoding.UTF8));
        Assert.Equal([0.5, 0.25], curve.ErrorsJy!);
    }

    [Fact]
    public void Errors_go_with_the_curve_they_name_wherever_they_stand()
    {
        var curves = ReadTable("mjd,I,V,disc,dV,dI\n60000,1,2,3,4,5\n60001,1,2,3,4,5", Encoding.UTF8);
        Assert.Equal([("I", 5), ("V", 4), ("disc", null)], curves.Select(curve => (curve.Name, curve.ErrorsJy?[0])));
    }

    [Fact]
    public void One_date_tells_the_order_of_day_and_month_for_all() =>
        Assert.Equal([60000, 60004], ReadTable("Date,Flux\n01/03/2023,2\n25/02/2023,1", Encoding.UTF8)[0].Mjds);

    [Fact]
    public void A_table_past_the_limit_is_refused() =>
        Assert.Contains("limit is 1,000,000", Assert.Throws<MultiBeamCleanException>(
        () => ReadTable(string.Concat(Enumerable.Repeat("60000 1\n", 1_000_001)), Encoding.UTF8)).Message);

    [Theory]
    [InlineData(1252, "Barnard’s Étoile – 5 µJy", true)]
    [InlineData(1251, "Звезда", false)]
    [InlineData(932, "かに星雲", false)]
    [InlineData(10000, "Nébuleuse", false)]
    [InlineData(850, "Müller", false)]
    public void A_legacy_code_page_is_read_rightly_or_named_as_the_cause(int codePage, string name, bool isWestern)
    {
        File.WriteAllText(folder["name"], name, CodePagesEncodingProvider.Instance.GetEncoding(codePage)!);
        List<string> warnings = [];
        TextFile.Read(folder["name"], new Job { Warn = warnings.Add });
        Assert.Contains("UTF-8", Assert.Single(warnings));
        if (isWestern)
        {
            Assert.Equal(name, TextFile.Read(folder["name"]));
        }
        else
        {
            Assert.Equal(
                "UnknownEncoding", Assert.Throws<MultiBeamCleanException>(() => TextFile.Read(folder["name"])).ErrorId);
        }
    }

    [Theory]
    [InlineData("Time,Flux\n13/02/2024,1\n02/14/2024,2", "only one way")]
    [InlineData("Time,Flux\n01/02/2024,1\n02/02/2024,2", "only one way")]
    [InlineData("MJD,Flux\n60000,5,1,5\n60000,7,2,5", "more values")]
    [InlineData("60000.5\t1,234\n60001.5\t2.5", "thousands")]
    [InlineData("Time,Flux\n1,1\n2,2", "not clearly an MJD")]
    [InlineData("MJD,Mag\n60000,1\n60001,2", "magnitudes")]
    [InlineData("MJD,Flux\n60000,<1\n60001,2\n60002,2", "line 2")]
    [InlineData("Time,Flux\n45352.5,1\n45353.5,2", "spreadsheet")]
    [InlineData("MJD,Flux\n#DIV/0!,1\n60001,2\n60002,2", "line 2")]
    [InlineData("MJD,Flux (ÂµJy)\n60000,1\n60001,2", "garbled")]
    [InlineData("MJD,Flux (æJy)\n60000,1\n60001,2", "garbled")]
    [InlineData("mjd;S;dS\n60.000,5;1,5;0,1\n60.001,5;2,5;0,1", "'60.000,5' on line 2")]
    [InlineData("", "no row")]
    public void An_unclear_table_is_refused_with_the_cause(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<MultiBeamCleanException>(() => ReadTable(text, Encoding.UTF8)).Message);

    [Fact]
    public void A_scenario_may_have_comments_trailing_commas_and_any_case_or_encoding()
    {
        File.WriteAllText(folder["s.json"], Json.ReplaceLineEndings("\r\n"), Encoding.Unicode);
        var scenario = ScenarioFile.Read(folder["s.json"]);
        Assert.Equal(12.5, scenario.DeclinationDeg);
        Assert.Equal(4, scenario.FluxJyAt(scenario.Sources[0], scenario.MjdAt(0, 0.9)), 1e-9);
        Assert.Equal(0, scenario.FluxJyAt(scenario.Sources[0], scenario.MjdAt(0, 0)));
    }

    [Theory]
    [InlineData("fluxJy", "flux", "Did you mean 'fluxJy'")]
    [InlineData("Merlin", "merlyn", "Did you mean 'merlin'")]
    [InlineData("12.5", "95", "declinationDeg is 95")]
    [InlineData("12.5", "12,5", "line 2")]
    [InlineData("[-1, 1]", "[1, -1]", "hourAngle")]
    [InlineData("\"width\": 0.5", "\"width\": 0", "sources[0].lightCurve.width")]
    public void A_faulty_scenario_is_refused_by_name(string right, string wrong, string message) =>
        Assert.Contains(message, Assert.Throws<MultiBeamCleanException>(() => ScenarioFile.Parse(Json.Replace(right, wrong), "s.json", folder.Root)).Message);

    private IReadOnlyList<TableCurve> ReadTable(string text, Encoding encoding)
    {
        File.WriteAllText(folder["curve.csv"], text, encoding);
        return LightCurveTable.Read(folder["curve.csv"], Job.Default);
    }
}
