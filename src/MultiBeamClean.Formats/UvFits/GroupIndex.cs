using System.Buffers;
using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Jobs;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats.UvFits;

/// <summary>A run of groups that holds rows of one source and frequency setup, perhaps among others.</summary>
internal readonly record struct GroupRun(long FirstRow, int RowCount, int Source, int Setup);

/// <summary>The sources, setups and antennas that the rows really use. Tables often list more, and sometimes fewer.</summary>
internal sealed record GroupIndex(List<GroupRun> Runs, List<Station> Stations)
{
    private const int MostRunBytes = 8 << 20, LeastBytesToSkip = 16 << 10, MostStations = 1 << 16, MostKindsInRun = 1 << 14;

    public static GroupIndex Read(FitsHdu hdu, GroupLayout layout, GroupParameters parameters, Job job)
    {
        int rowsPerRun = Math.Max(1, Math.Min(VisibilityBlock.TargetSampleCount / (layout.ChannelCount * layout.IfCount), MostRunBytes / layout.GroupBytes));
        var runs = new GroupRun[(layout.RowCount + rowsPerRun - 1) / rowsPerRun][];
        HashSet<Station> stations = [];
        bool skipsSamples = layout.GroupBytes >= LeastBytesToSkip;
        int stride = skipsSamples ? layout.ParameterCount * hdu.Encoding.SizeBytes : layout.GroupBytes;
        job.For(runs.Length, index =>
        {
            long firstRow = (long)index * rowsPerRun;
            int rowCount = (int)Math.Min(rowsPerRun, layout.RowCount - firstRow), rowsPerRead = skipsSamples ? 1 : rowCount;
            byte[] bytes = ArrayPool<byte>.Shared.Rent(rowCount * stride);
            for (int row = 0; row < rowCount; row += rowsPerRead)
            {
                hdu.Input.Read(hdu.DataOffset + ((firstRow + row) * layout.GroupBytes), bytes.AsSpan(row * stride, rowsPerRead * stride));
            }

            HashSet<Station> seen = [];
            Dictionary<(int Source, int Setup), (int First, int Last)> spans = [];
            for (int row = 0; row < rowCount; row++)
            {
                ReadOnlySpan<byte> group = bytes.AsSpan(row * stride, stride);
                if (parameters.TryStations(group, out Station first, out Station second))
                {
                    seen.Add(first);
                    seen.Add(second);
                }

                (int, int) kind = (parameters.Source(group), parameters.Setup(group));
                spans[kind] = (spans.TryGetValue(kind, out var span) ? span.First : row, row);
            }

            ArrayPool<byte>.Shared.Return(bytes);
            runs[index] = [.. spans.Select(pair => new GroupRun(firstRow + pair.Value.First, pair.Value.Last - pair.Value.First + 1, pair.Key.Source, pair.Key.Setup))];
            lock (stations)
            {
                stations.UnionWith(seen);
                if (stations.Count > MostStations || spans.Count > MostKindsInRun)
                {
                    throw hdu.Header.Corrupt("the rows name an absurd number of antennas or sources");
                }
            }

            job.Progress("Indexing visibilities", (index + 1.0) / runs.Length);
        });
        return new GroupIndex([.. runs.SelectMany(run => run)], [.. stations.OrderBy(station => (station.Subarray, station.Number))]);
    }
}
