using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Jobs;
using MultiBeamClean.Visibilities;
using static System.FormattableString;

namespace MultiBeamClean.Formats.UvFits;

/// <summary>The AN tables: one for each subarray.</summary>
internal static class AntennaTables
{
    public const string Name = "AIPS AN";

    /// <summary>One antenna for each station. A station that no table lists is named by its number.</summary>
    public static List<Antenna> Read(FitsFile file, List<Station> stations, Job job)
    {
        Dictionary<Station, Antenna> listed = [];
        foreach (FitsTable table in file.FindAll(Name).Select(hdu => hdu.ReadTable()))
        {
            int subarray = (int)(table.Header.Integer("EXTVER") ?? 1);
            double x0 = table.Header.Number("ARRAYX") ?? 0, y0 = table.Header.Number("ARRAYY") ?? 0, z0 = table.Header.Number("ARRAYZ") ?? 0;
            string[] names = table.Strings("ANNAME");
            double[] xyz = table.Has("STABXYZ") ? table.Doubles("STABXYZ", 3) : new double[3 * names.Length];
            foreach ((int row, int number) in table.Integers("NOSTA", 1).Index())
            {
                // Offsets from an array centre have their x axis in its meridian. Geocentric positions have no centre.
                (double x, double y, double z) = (xyz[3 * row], xyz[(3 * row) + 1], xyz[(3 * row) + 2]);
                (double sin, double cos) = Math.SinCos(Math.Atan2(y0, x0));
                string name = names[row].Trim() is { Length: > 0 } given ? given : Invariant($"{number}");
                listed.TryAdd(new Station(subarray, number), double.Hypot(double.Hypot(x, y), z) > 6e6
                    ? new Antenna(number, name, x, y, z)
                    : new Antenna(number, name, x0 + (x * cos) - (y * sin), y0 + (x * sin) + (y * cos), z0 + z));
            }
        }

        Antenna? Listed(Station station) => listed.GetValueOrDefault(station) ?? listed.GetValueOrDefault(station with { Subarray = 1 });
        if (stations.Count(station => Listed(station) is null) is > 0 and int missingCount)
        {
            job.Warn(Invariant($"{file.Path}: {missingCount} antennas are in no AN table, so they are named by their numbers. If the file should have such a table, it may be incomplete."));
        }

        return stations.ConvertAll(station => Listed(station) ?? new Antenna(station.Number, Invariant($"{station.Number}"), 0, 0, 0));
    }

    /// <summary>How far the file's clock is ahead of UTC.</summary>
    public static double ClockOffsetSeconds(FitsFile file) =>
        file.FindAll(Name).FirstOrDefault()?.Header is { } header && (header.Text("TIMSYS") ?? header.Text("TIMESYS"))?.Trim() is "IAT" or "TAI"
        && header.Number("IATUTC") is > 0 and < 1000 and double seconds ? seconds : 0;

    /// <summary>The midnight from which the FG and NX tables count days.</summary>
    public static double? ReferenceDayMjd(FitsFile file) =>
        (FitsConventions.ParseDate(file.Primary.Header.Text("DATE-OBS")) ?? FitsConventions.ParseDate(file.FindAll(Name).FirstOrDefault()?.Header.Text("RDATE"))) is { } mjd ? Math.Floor(mjd) : null;

    public static void Write(FitsWriter writer, IReadOnlyList<Antenna> antennas, string telescope, double dayMjd, double frequencyHz, int ifCount, bool hasLinearFeeds)
    {
        int count = antennas.Count;
        double siderealDegrees = (280.46061837 + (360.98564736629 * (dayMjd - 51544.5))) % 360;
        FitsHeader header = new FitsHeader().Set("EXTVER", 1).Set("ARRAYX", 0.0).Set("ARRAYY", 0.0).Set("ARRAYZ", 0.0)
            .Set("GSTIA0", (siderealDegrees + 360) % 360).Set("DEGPDY", 360.98564736629).Set("FREQ", frequencyHz).Set("RDATE", FitsConventions.FormatDate(dayMjd)[..10])
            .Set("POLARX", 0.0).Set("POLARY", 0.0).Set("UT1UTC", 0.0).Set("DATUTC", 0.0).Set("TIMSYS", "UTC").Set("ARRNAM", telescope).Set("XYZHAND", "RIGHT")
            .Set("FRAME", "ITRF").Set("NUMORB", 0).Set("NO_IF", ifCount).Set("NOPCAL", 0).Set("FREQID", 1);
        IEnumerable<FitsColumn> Feed(char letter, string type) =>
        [
            FitsColumn.Of($"POLTY{letter}", [.. Enumerable.Repeat(type, count)]),
            FitsColumn.Of($"POLA{letter}", new float[count], "DEGREES"),
            FitsColumn.Of($"POLCAL{letter}", Array.Empty<float>(), perRow: 0),
        ];
        writer.WriteTable(
            Name,
            [
                FitsColumn.Of("ANNAME", [.. antennas.Select(antenna => antenna.Name)], leastWidth: 8),
                FitsColumn.Of("STABXYZ", antennas.SelectMany(antenna => new[] { antenna.XMetres, antenna.YMetres, antenna.ZMetres }).ToArray(), "METERS", 3),
                FitsColumn.Of("ORBPARM", Array.Empty<double>(), perRow: 0),
                FitsColumn.Of("NOSTA", antennas.Select(antenna => antenna.Number).ToArray()),
                FitsColumn.Of("MNTSTA", new int[count]),
                FitsColumn.Of("STAXOF", new float[count], "METERS"),
                .. Feed('A', hasLinearFeeds ? "X" : "R"),
                .. Feed('B', hasLinearFeeds ? "Y" : "L"),
            ],
            header);
    }
}
