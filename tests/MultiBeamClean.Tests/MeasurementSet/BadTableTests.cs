using System.Buffers.Binary;
using System.Text;
using MultiBeamClean.Formats;

namespace MultiBeamClean.Tests.MeasurementSet;

[Collection(nameof(WrittenTables))]
public class BadTableTests(WrittenTables.Folder tables)
{
    [Theory]
    [InlineData("standard", null, null, "FieldRequired", "3C286 (0), Target (2)")]
    [InlineData("standard", "Unused", null, "FieldNotFound", "3C286 (0), Target (2)")]
    [InlineData("corrected", "2", "residual", "DataColumnNotFound", "DATA, MODEL_DATA, CORRECTED_DATA")]
    [InlineData("corrected-empty", "2", "corrected", "InvalidMeasurementSet", "CORRECTED_DATA has no values")]
    [InlineData("unneeded-storage", "2", "model", "UnsupportedStorage", "MODEL_DATA is stored by StManAipsIO")]
    [InlineData("multi-ms", "2", null, "UnsupportedStorage", "multi-MS")]
    [InlineData("multifile", "2", null, "UnsupportedStorage", "MultiFile")]
    [InlineData("standard/ANTENNA", null, null, "NotAMeasurementSet", "subtable")]
    [InlineData("no-rows", null, null, "NoCrossCorrelations", "no rows")]
    [InlineData("new", null, null, "NoCrossCorrelations", "no rows")]
    [InlineData("field-without-weight", "3c286", null, "AllDataFlagged", "all data are flagged")]
    [InlineData("cross-hand", "2", null, "StokesUnavailable", "Stokes I cannot be formed from XY")]
    [InlineData("frame-AZEL", "2", null, "UnsupportedFrame", "AZEL")]
    [InlineData("wrong-antenna", "2", null, "InvalidMeasurementSet", "antennas 0 and 77")]
    [InlineData("wrong-shape", "2", null, "InvalidMeasurementSet", "4 × 5 values in row 1")]
    public void What_cannot_be_read_is_named(string name, string? field, string? column, string errorId, string cause)
    {
        MultiBeamCleanException error = tables.Refusal(name, new ImportOptions(field, column));

        Assert.Equal(errorId, error.ErrorId);
        Assert.StartsWith(tables[name], error.Message);
        Assert.Contains(cause, error.Message);
    }

    [Fact]
    public void Dysco_is_named_with_the_way_to_decompress_it()
    {
        // casacore cannot write it without a plug-in, so another manager is given its name.
        string copy = tables.Copy("unneeded-storage"), file = Path.Combine(copy, "table.dat");
        File.WriteAllText(file, Encoding.Latin1.GetString(File.ReadAllBytes(file)).Replace("StManAipsIO", "DyscoStMan ", StringComparison.Ordinal), Encoding.Latin1);

        Assert.Matches(
            "DyscoStMan.*DP3.* msout.antennacompression=false msout.uvwcompression=false msout.scalarflags=false",
            tables.Refusal(copy, new ImportOptions("Target", "model")).Message);
    }

    [Theory]
    [InlineData("casa")]
    [InlineData("standard")]
    public void Any_file_of_the_main_table_that_is_cut_short_or_missing_is_refused(string name)
    {
        string copy = tables.Copy(name);
        string[] files = [.. Directory.GetFiles(copy, "table.f*"), Path.Combine(copy, "table.dat")];
        Assert.True(files.Length >= 3);
        foreach (string file in files)
        {
            byte[] whole = File.ReadAllBytes(file);
            foreach (int length in new[] { whole.Length / 2, 10, 0 })
            {
                File.WriteAllBytes(file, whole[..length]);
                Assert.Contains("truncated", tables.Refusal(copy).Message);
            }

            File.Delete(file);
            Assert.Contains("missing", tables.Refusal(copy).Message);
            File.WriteAllBytes(file, whole);
        }
    }

    [Fact]
    public void An_absurd_row_count_is_refused()
    {
        string copy = tables.Copy("casa"), file = Path.Combine(copy, "table.lock");
        byte[] bytes = File.ReadAllBytes(file);
        BinaryPrimitives.WriteUInt32BigEndian(bytes.AsSpan(bytes.AsSpan().IndexOf("sync"u8) + 8), 4_000_000_000);
        File.WriteAllBytes(file, bytes);

        Assert.Contains("claims 4000000000 rows", tables.Refusal(copy).Message);
    }

    [Fact]
    public void A_reference_without_its_table_names_that_table()
    {
        string moved = Path.Combine(tables["elsewhere"], "moved");
        Directory.Move(tables.Copy("reference"), moved);

        Assert.Contains(Path.Combine("elsewhere", "casa"), tables.Refusal(moved).Message);
    }

    [Fact]
    public void No_file_stays_open_and_a_change_between_passes_is_refused()
    {
        string copy = tables.Copy("standard"), file = Path.Combine(copy, "table.f0i");
        File.SetLastWriteTimeUtc(file, new DateTime(2020, 1, 1, 0, 0, 0, DateTimeKind.Utc));
        IVisibilitySource source = tables.Open(copy);
        Assert.NotEmpty(source.ReadBlock(0).Rows);
        using (var stream = new FileStream(file, FileMode.Open, FileAccess.Write, FileShare.None) { Position = 100 })
        {
            stream.WriteByte(1);
        }

        Assert.Equal("FileChanged", Assert.Throws<MultiBeamCleanException>(() => source.ReadBlock(0)).ErrorId);
    }

    [Theory]
    [InlineData("casa")]
    [InlineData("standard-big-endian")]
    [InlineData("incremental")]
    [InlineData("shared-tiles")]
    [InlineData("tiled-cell")]
    [InlineData("tiled-column")]
    [InlineData("reference")]
    public async Task Damaged_bytes_give_samples_or_a_clear_error_in_bounded_time_and_memory(string name)
    {
        string copy = tables.Copy(name);
        int refusals = await Task.Run(() => Mutate(copy, trials: 200)).WaitAsync(TimeSpan.FromMinutes(2), TestContext.Current.CancellationToken);
        Assert.InRange(refusals, 20, 199);
    }

    private int Mutate(string table, int trials)
    {
        var random = new Random(4);
        string[] files = [.. Directory.GetFiles(table, "*", SearchOption.AllDirectories).Where(file => !file.Contains("_TSM") && !file.EndsWith(".info", StringComparison.Ordinal)).Order(StringComparer.Ordinal)];
        int refusals = 0;
        for (int trial = 0; trial < trials; trial++)
        {
            string file = files[random.Next(files.Length)];
            byte[] whole = File.ReadAllBytes(file);
            File.WriteAllBytes(file, Damaged(whole, random));
            long allocatedBefore = GC.GetAllocatedBytesForCurrentThread();
            Exception? error = Record.Exception(() => VisibilitySet.Create(tables.Open(table), new Job { ThreadCount = 1 }).StartTime);

            Assert.True(error is null or MultiBeamCleanException, $"Trial {trial}, {file}: {error}");
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - allocatedBefore, 0, 32 << 20);
            refusals += error is null ? 0 : 1;
            File.WriteAllBytes(file, whole);
        }

        return refusals;
    }

    private static byte[] Damaged(byte[] whole, Random random)
    {
        int[] extremes = [0, 1, -1, 2, 255, 1 << 16, 1 << 24, 1 << 26, int.MaxValue, int.MinValue];
        byte[] bytes = [.. whole];

        // Most of a file is padding or text, so aim at the small numbers: counts, sizes and offsets.
        int[] targets = [.. Enumerable.Range(0, Math.Max(0, bytes.Length - 3)).Where(at => bytes.AsSpan(at, 4).Count((byte)0) is 2 or 3)];
        for (int edits = random.Next(1, 4); edits > 0 && targets.Length > 0; edits--)
        {
            Span<byte> word = bytes.AsSpan(targets[random.Next(targets.Length)], 4);
            int extreme = extremes[random.Next(extremes.Length)];
            if (random.Next(2) == 0)
            {
                word[random.Next(4)] ^= (byte)(1 << random.Next(8));
            }
            else
            {
                BinaryPrimitives.WriteInt32BigEndian(word, random.Next(2) == 0 ? extreme : BinaryPrimitives.ReverseEndianness(extreme));
            }
        }

        return bytes;
    }
}
