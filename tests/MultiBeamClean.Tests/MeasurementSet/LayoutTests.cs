using System.Runtime.InteropServices;
using MultiBeamClean.Formats;
using MultiBeamClean.Formats.MeasurementSet;

namespace MultiBeamClean.Tests.MeasurementSet;

[Collection(nameof(WrittenTables))]
public class LayoutTests(WrittenTables.Folder tables)
{
    private const int ExactNumbers = 9, NumbersPerSample = 12;

    public static TheoryData<string> Layouts { get; } =
    [
        .. new[]
        {
            "standard", "standard-direct", "incremental", "incremental-direct", "casa", "tiled-column", "tiled-cell", "split-tiles", "shared-tiles", "double-precision",
        }.SelectMany(name => new[] { name, name + "-big-endian" }),
        "shuffled", "shuffled-standard", "many-blocks", "reordered-products", "spectrum-absent", "spectrum-empty", "spectrum-empty-tiled", "spectrum-empty-fixed",
        "spectrum-in-some-rows", "corrected", "corrected-empty", "non-finite", "unneeded-storage", "reference", "elsewhere/reference", "casa/SORTED_TABLE",
        "corrected-empty-fixed", "one-hand", "long-runs", "hypercolumn", "edited", "no-lock-files",
    ];

    [Theory]
    [MemberData(nameof(Layouts))]
    public void Every_layout_gives_the_samples_that_were_written(string name)
    {
        IVisibilitySource source = tables.Open(name);
        double[][] expected = Sorted(MemoryMarshal.Cast<byte, double>(File.ReadAllBytes(tables[name + ".expected"])).ToArray().Chunk(NumbersPerSample));
        double[][] actual = Sorted(Enumerable.Range(0, source.BlockCount).Reverse().AsParallel().SelectMany(index => Samples(source, index)));

        Assert.NotEmpty(expected);
        Assert.Equal(expected.Length, actual.Length);
        Assert.DoesNotContain(expected.Zip(actual), pair =>
            Enumerable.Range(0, NumbersPerSample).Any(at => !(Math.Abs(pair.First[at] - pair.Second[at]) <= (at < ExactNumbers ? 0 : 2e-6))));
    }

    [Theory]
    [InlineData("standard")]
    [InlineData("standard-big-endian")]
    [InlineData("incremental")]
    [InlineData("incremental-big-endian")]
    [InlineData("reference")]
    public void The_subtables_describe_the_observation(string name)
    {
        Observation observation = tables.Open(name).Observation;

        Assert.Equal(("Target", "MERLIN", "FK5", "DATA"), (observation.FieldName, observation.Telescope, observation.Frame, observation.DataColumn));
        Assert.Equal(360 - double.RadiansToDegrees(1), observation.PhaseCentre.RaDegrees, 1e-12);
        Assert.Equal(double.RadiansToDegrees(0.5), observation.PhaseCentre.DecDegrees, 1e-12);
        Assert.Equal(["A", "eight ch", "nine char", string.Concat(Enumerable.Repeat("long", 100)), "4"], observation.Antennas.Select(antenna => antenna.Name));
        Assert.Equal(new Antenna(1, "eight ch", 1, 2, 3), observation.Antennas[1]);
        Assert.Equal([(5, 1, 1e6), (11, 2, 1e6)], observation.Layouts.Select(layout => (layout.Count, layout.Windows[0], layout.WidthsHz[0])));
    }

    [Theory]
    [InlineData(null, "CORRECTED_DATA", 2)]
    [InlineData("data", "DATA", 1)]
    [InlineData("model", "MODEL_DATA", 3)]
    public void The_column_is_chosen_and_named(string? wanted, string column, double scale)
    {
        List<string> said = [];
        IVisibilitySource source = tables.Open("shared-tiles", new ImportOptions("target", wanted), new Job { Verbose = said.Add });

        Assert.Equal(column, source.Observation.DataColumn);
        Assert.Contains($"column {column},", Assert.Single(said));
        Assert.Equal(scale * DirectSum.Dirty(DirectSum.Samples(tables.Open("standard")), 1e-5, 2e-5), DirectSum.Dirty(DirectSum.Samples(source), 1e-5, 2e-5), 1e-7);
    }

    [Theory]
    [InlineData("corrected-empty", "DATA is read instead")]
    [InlineData("one-hand", "XX is the only parallel hand")]
    [InlineData("spectrum-empty-fixed", "WEIGHT is used instead")]
    public void Making_do_with_other_data_gives_a_warning(string name, string warning)
    {
        List<string> warnings = [];
        tables.Open(name, job: new Job { Warn = warnings.Add });
        Assert.Contains(warning, Assert.Single(warnings));
    }

    [Theory]
    [InlineData("frame-B1950", "FK4")]
    [InlineData("frame-by-code", "ICRS")]
    [InlineData("frame-by-name", "FK4")]
    public void The_frame_of_the_phase_centre_is_kept(string name, string frame) => Assert.Equal(frame, tables.Open(name).Observation.Frame);

    [Fact]
    public void A_galactic_phase_centre_is_converted_as_astropy_does()
    {
        const string Script = "from astropy.coordinates import SkyCoord; c = SkyCoord(-1, 0.5, unit='rad', frame='galactic').fk5; print(c.ra.deg, c.dec.deg)";
        SkyDirection centre = tables.Open("frame-GALACTIC").Observation.PhaseCentre;
        double[] degrees = [.. Outside.Python("astropy", Script).Split(' ').Select(text => double.Parse(text, System.Globalization.CultureInfo.InvariantCulture))];

        Assert.Equal(degrees[0], centre.RaDegrees, 1e-6);
        Assert.Equal(degrees[1], centre.DecDegrees, 1e-6);
    }

    [Fact]
    public void Non_finite_samples_and_autocorrelations_are_counted()
    {
        var set = VisibilitySet.Create(tables.Open("non-finite"), Job.Default);

        // Two values, a weight, and the five channels of a row with no coordinates. A cross hand does not count.
        Assert.Equal(3 + 5, set.NonFiniteCount);
        Assert.Equal(9 * 2 * 4, set.Survey.AutocorrelationCount);
    }

    [Fact]
    public void Wide_windows_are_cut_into_blocks_of_the_target_size()
    {
        IVisibilitySource source = tables.Open("many-blocks");

        Assert.Equal(3, source.BlockCount);
        Assert.All(Enumerable.Range(0, 3), index => Assert.InRange(source.ReadBlock(index).Values.Length, 1, VisibilityBlock.TargetSampleCount));
    }

    [Fact]
    public void A_table_is_told_by_its_content()
    {
        Assert.True(MeasurementSetSource.IsTable(tables["casa"] + Path.DirectorySeparatorChar));
        Assert.False(MeasurementSetSource.IsTable(tables["elsewhere"]));
        Assert.False(MeasurementSetSource.IsTable(tables["casa.expected"]));
    }

    private static double[][] Sorted(IEnumerable<double[]> samples) => [.. samples.OrderBy(sample => (sample[0], sample[1], sample[2], sample[5], sample[8]))];

    private static IEnumerable<double[]> Samples(IVisibilitySource source, int index)
    {
        VisibilityBlock block = source.ReadBlock(index);
        double[] frequenciesHz = source.Observation.Layouts[block.LayoutIndex].FrequenciesHz;
        return
            from at in Enumerable.Range(0, block.Values.Length)
            where block.Weights[at] != 0 || block.Values[at] != default
            let row = block.Rows[at / frequenciesHz.Length]
            select new[]
            {
                row.TimeMjd, row.Antenna1, row.Antenna2, row.Scan, row.IntegrationSeconds, row.UMetres, row.VMetres, row.WMetres, frequenciesHz[at % frequenciesHz.Length],
                block.Values[at].Real, block.Values[at].Imaginary, block.Weights[at],
            };
    }
}
