using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Jobs;
using MultiBeamClean.Visibilities;
using static System.FormattableString;

namespace MultiBeamClean.Formats.UvFits;

/// <summary>The AN tables: one for each subarray.</summary>
internal static class AntennaTables
{
    public const string Name = "AIPS AN";

    /// <summary>The keyword for a mount that all antennas have and MNTSTA has no code for.</summary>
    private const string AllMounts = "MOUNTS";

    /// <summary>One antenna for each station. A station that no table lists is named by its number.</summary>
    public static List<Antenna> Read(FitsFile file, List<Station> stations, Job job)
    {
        Dictionary<Station, Antenna> listed = [];
        foreach (FitsTable table in file.FindAll(Name).Select(hdu => hdu.ReadTable()))
        {
            int subarray = (int)(table.Header.Integer("EXTVER") ?? 1);
            foreach (Antenna antenna in ReadTable(table, file.Primary.Header.Text("TELESCOP")?.Trim() ?? ""))
            {
                listed.TryAdd(new Station(subarray, antenna.Number), antenna);
            }
        }

        Antenna? Listed(Station station) => listed.GetValueOrDefault(station) ?? listed.GetValueOrDefault(station with { Subarray = 1 });
        if (stations.Count(station => Listed(station) is null) is > 0 and int missingCount)
        {
            job.Warn(Invariant($"{file.Path}: {missingCount} antennas are in no AN table, so they are named by their numbers. If the file should have such a table, it may be incomplete."));
        }

        return stations.ConvertAll(station => Listed(station) ?? new Antenna(station.Number, Invariant($"{station.Number}"), 0, 0, 0));
    }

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
        if (antennas.Select(antenna => antenna.Mount).Distinct().ToList() is [Mount.Unknown or Mount.SkyTracking])
        {
            header.Set(AllMounts, $"{antennas[0].Mount}");
        }

        int[] mounts = [.. antennas.Select(antenna => antenna.Mount is Mount.Equatorial or Mount.SkyTracking ? 1 : 0)];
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
                FitsColumn.Of("MNTSTA", mounts),
                FitsColumn.Of("STAXOF", new float[count], "METERS"),
                FitsColumn.Of(
                    "DIAMETER", antennas.Select(antenna => (float)antenna.DiameterMetres).ToArray(), "METERS"),
                .. Feed('A', hasLinearFeeds ? "X" : "R"),
                .. Feed('B', hasLinearFeeds ? "Y" : "L"),
            ],
            header);
    }

    private static IEnumerable<Antenna> ReadTable(FitsTable table, string telescope)
    {
        string[] names = table.Strings("ANNAME");
        double[][] positions = StationPositions.Read(table);
        double[] diameters = table.Has("DIAMETER") ? table.Doubles("DIAMETER", 1) : new double[names.Length];
        int[]? mounts = table.Has("MNTSTA") ? table.Integers("MNTSTA", 1) : null;
        Mount MountOf(int row) => Enum.TryParse(table.Header.Text(AllMounts), out Mount all) ? all : mounts?[row] switch
        {
            0 => Mount.AltAzimuth,
            1 => MeasurementSet.AskapBeam.IsAskap(telescope) ? Mount.SkyTracking : Mount.Equatorial,
            _ => Mount.Unknown,
        };
        string NameOf(int row, int number) =>
            names[row].Trim() is { Length: > 0 } given ? given : Invariant($"{number}");
        return table.Integers("NOSTA", 1).Select((number, row) =>
            new Antenna(number, NameOf(row, number), positions[row][0], positions[row][1], positions[row][2])
            {
                DiameterMetres = double.IsFinite(diameters[row]) ? Math.Max(0, diameters[row]) : 0,
                Mount = MountOf(row),
            });
    }
}
