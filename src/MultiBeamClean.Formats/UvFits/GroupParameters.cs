using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;
using static System.FormattableString;

namespace MultiBeamClean.Formats.UvFits;

/// <summary>An antenna as a row names it.</summary>
internal readonly record struct Station(int Subarray, int Number);

/// <summary>Decodes the random parameters of a group, in double precision. Parameters of one name are summed.</summary>
internal sealed class GroupParameters
{
    private const double MostRelativeDays = 10_000;

    private readonly Parameter u, v, w, date, baseline, antenna1, antenna2, subarray, source, setup, integration, scan, weight, scale;
    private readonly double? headerDayMjd;

    public GroupParameters(FitsHdu hdu, int count, Job job)
    {
        FitsHeader header = hdu.Header;
        string[] types = [.. Enumerable.Range(1, count).Select(number => header.Text(Invariant($"PTYPE{number}"))?.Trim().ToUpperInvariant() ?? "")];
        Parameter Find(params string[] names)
        {
            int[] indices = [.. Enumerable.Range(0, count).Where(index => names.Contains(types[index]) || names.Contains(types[index].Split('-')[0]))];
            return new Parameter(
                indices,
                Array.ConvertAll(indices, index => new FitsEncoding(hdu.Bitpix, header.Number(Invariant($"PSCAL{index + 1}")) ?? 1)),
                indices.Sum(index => header.Number(Invariant($"PZERO{index + 1}")) ?? 0));
        }

        (u, v, w) = (Find("UU", UvFitsWriter.FineU), Find("VV", UvFitsWriter.FineV), Find("WW", UvFitsWriter.FineW));
        (date, baseline, antenna1, antenna2, subarray) = (Find("DATE", "_DATE"), Find("BASELINE"), Find("ANTENNA1"), Find("ANTENNA2"), Find("SUBARRAY"));
        (source, setup, integration, scan) = (Find("SOURCE", "SOURCE_ID"), Find("FREQSEL", "FREQID"), Find("INTTIM"), Find("SCAN"));
        (weight, scale) = (Find("WEIGHT"), Find("SCALE"));
        foreach ((Parameter needed, string name) in new[] { (u, "UU"), (v, "VV"), (w, "WW"), (date, "DATE"), (NamesAntennas ? antenna1 : baseline, "BASELINE") })
        {
            if (!needed.Exists)
            {
                throw header.Corrupt($"the visibilities have no {name} parameter");
            }
        }

        if (types.Any(type => type.EndsWith("NCP", StringComparison.Ordinal)))
        {
            job.Warn($"{hdu.Input.Path}: u, v and w are in the NCP projection but are read as SIN, so positions far from the centre may be off. Recompute them, such as with AIPS UVFIX.");
        }

        // Removing the large constant first keeps the digits of the fraction.
        date = date with { Zero = date.Zero - Mjd.JulianDateOfZero };
        headerDayMjd = FitsConventions.ParseDate(header.Text("DATE-OBS")) is { } mjd ? Math.Floor(mjd) : null;
    }

    public bool HasSource => source.Exists;

    private bool NamesAntennas => antenna1.Exists && antenna2.Exists;

    /// <summary>In the file's own time system. Some files count days from DATE-OBS, not from the Julian epoch.</summary>
    public double TimeMjd(ReadOnlySpan<byte> group)
    {
        double mjd = date.Read(group);
        return Math.Abs(mjd + Mjd.JulianDateOfZero) < MostRelativeDays && headerDayMjd is { } day ? day + (date with { Zero = date.Zero + Mjd.JulianDateOfZero }).Read(group) : mjd;
    }

    public (double U, double V, double W) UvwMetres(ReadOnlySpan<byte> group)
    {
        const double C = VisibilityBlock.SpeedOfLightMetresPerSecond;
        return (u.Read(group) * C, v.Read(group) * C, w.Read(group) * C);
    }

    /// <summary>False if the numbers are not finite.</summary>
    public bool TryStations(ReadOnlySpan<byte> group, out Station first, out Station second)
    {
        // BASELINE is 256a + b or 2048a + b + 65536, plus a hundredth for each subarray after the first.
        double code = baseline.Read(group), whole = Math.Floor(code + 0.005);
        int array = Math.Max(1, subarray.Exists ? Whole(subarray, group, 1) : 1 + (int)Math.Round((code - whole) * 100));
        (int a, int b) = NamesAntennas ? (Whole(antenna1, group, 0), Whole(antenna2, group, 0))
            : whole >= 65536 ? Math.DivRem((int)whole - 65536, 2048) : Math.DivRem((int)whole, 256);
        (first, second) = (new Station(array, a), new Station(array, b));
        return double.IsFinite(NamesAntennas ? antenna1.Read(group) + antenna2.Read(group) : code);
    }

    public int Source(ReadOnlySpan<byte> group) => Whole(source, group, 1);

    /// <summary>The row of the FQ table that applies.</summary>
    public int Setup(ReadOnlySpan<byte> group) => Math.Max(1, Whole(setup, group, 1));

    public int Scan(ReadOnlySpan<byte> group) => Whole(scan, group, 0);

    public float IntegrationSeconds(ReadOnlySpan<byte> group) => integration.Read(group) is > 0 and < 1e9 and double seconds ? (float)seconds : 0;

    /// <summary>Compressed data have one weight and one scale for the whole row.</summary>
    public (float Weight, double Scale) Compression(ReadOnlySpan<byte> group) => (weight.Exists ? (float)weight.Read(group) : 1, scale.Exists ? scale.Read(group) : 1);

    private static int Whole(in Parameter parameter, ReadOnlySpan<byte> group, int fallback) => parameter.Exists ? (int)Math.Round(parameter.Read(group)) : fallback;

    private readonly record struct Parameter(int[] Indices, FitsEncoding[] Encodings, double Zero)
    {
        public bool Exists => Indices.Length > 0;

        public double Read(ReadOnlySpan<byte> group)
        {
            double sum = Zero;
            for (int part = 0; part < Indices.Length; part++)
            {
                sum += Encodings[part].Read(group, Indices[part]);
            }

            return sum;
        }
    }
}
