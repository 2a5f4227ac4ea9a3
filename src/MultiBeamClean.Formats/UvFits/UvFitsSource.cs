using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Formats.Polarisation;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;
using static System.FormattableString;

namespace MultiBeamClean.Formats.UvFits;

/// <summary>One source of a UVFITS file (AIPS Memo 117), read block by block.</summary>
internal sealed partial class UvFitsSource : IVisibilityFile
{
    private const double MostBaselineMetres = 1e13, MostMjd = 1e6;

    private static readonly string[] CalibrationTables = ["CL", "SN", "BP", "BL", "PD"];

    private readonly FitsHdu hdu;
    private readonly FitsEncoding encoding;
    private readonly GroupLayout layout;
    private readonly GroupParameters parameters;
    private readonly List<GroupRun> runs;
    private readonly List<int> setups;
    private readonly Dictionary<Station, int> antennaIndices;
    private readonly Flag[] flags;
    private readonly ScanTable scans;
    private readonly FileClock clock;
    private readonly double weightScale;

    private UvFitsSource(FitsFile file, ImportOptions options, Job job)
    {
        RequireVisibilities(file);
        (hdu, encoding) = (file.Primary, file.Primary.Encoding);
        layout = new GroupLayout(hdu);
        parameters = new GroupParameters(hdu, layout.ParameterCount, job);
        Array.ForEach(options.AllStokes, stokes => StokesConverter.Create(layout.Products, stokes, file.Path, job));
        var index = GroupIndex.Read(hdu, layout, parameters, job);
        UvSource source = SourceTable.Choose(file, layout, parameters.HasSource, [.. index.Runs.Select(run => run.Source).Distinct().Order()], options.Field);
        runs = index.Runs.FindAll(run => run.Source == source.Number);
        setups = [.. runs.Select(run => run.Setup).Distinct().Order()];
        List<Antenna> antennas = AntennaTables.Read(file, index.Stations, job);
        Dictionary<Antenna, int> distinct = antennas.Distinct().Index().ToDictionary(antenna => antenna.Item, antenna => antenna.Index);
        antennaIndices = index.Stations.Zip(antennas).ToDictionary(pair => pair.First, pair => distinct[pair.Second]);
        flags = FlagTable.Read(file, parameters.HasSource ? source.Number : null);
        scans = new ScanTable(file, parameters.HasSource ? source.Number : null);
        (clock, weightScale) = (new FileClock(file), WeightScale(hdu.Header));
        HandsAreSummed = options.HandsAreSummed ?? hdu.Header.Text("POLCONV")?.Trim().ToUpperInvariant() == "SUM";
        Observation = new Observation
        {
            Origins = Array.AsReadOnly([file.Path]),
            FieldName = source.Name,
            Telescope = (hdu.Header.Text("TELESCOP") ?? hdu.Header.Text("INSTRUME") ?? "").Trim(),
            PhaseCentre = source.Centre,
            PointingCentre = hdu.Header.Flag(UvFitsWriter.SeveralPointings) == true ? null : source.Pointing,
            Frame = source.Frame,
            SpectralFrame = SpectralFrames.FromName(hdu.Header.Text("SPECSYS") ?? "TOPOCENT"),
            Correlations = CorrelationCodes.Known(layout.Products),
            HandsAreCopies = hdu.Header.Flag(UvFitsWriter.HandsAreStokesI) == true,
            HasCorrectedClock = clock.CorrectsFurther,
            Antennas = [.. antennas.Distinct()],
            Layouts = setups.ConvertAll(setup => FrequencyTable.Read(file, layout, setup, source, job)),
        };
        Advise(file, options, job);
    }

    public Observation Observation { get; }

    public int BlockCount => runs.Count;

    public bool HandsAreSummed { get; }

    public static UvFitsSource Open(string path, ImportOptions options, Job job)
    {
        // On success the file stays open, since a gzipped one lives on as its unpacked copy.
        var file = FitsFile.Open(path, job);
        try
        {
            return new UvFitsSource(file, options, job);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    public VisibilityBlock[] Read(int index, IReadOnlyList<Recipe> recipes)
    {
        GroupRun run = runs[index];
        byte[] bytes = ArrayPool<byte>.Shared.Rent(run.RowCount * layout.GroupBytes);
        hdu.Input.Read(hdu.DataOffset + (run.FirstRow * layout.GroupBytes), bytes.AsSpan(0, run.RowCount * layout.GroupBytes));
        VisibilityBlock[] blocks = [.. recipes.Select(recipe => Decode(run, bytes, recipe(layout.Products)))];
        ArrayPool<byte>.Shared.Return(bytes);
        return blocks;
    }

    /// <summary>AIPS keeps a scale of the weights in the history, where the last writer's card is the last.</summary>
    private static double WeightScale(FitsHeader header) =>
        (header.Number("WTSCAL") ?? header.History.Select(line => WeightScaleCard().Match(line))
            .Where(match => match.Success)
            .Select(match => FitsCard.ParseNumber(match.Groups[1].Value))
            .LastOrDefault()) is not (null or 0) and double scale ? scale : 1;

    [GeneratedRegex(@"^\s*AIPS +WTSCAL *= *([^\s/]+)")]
    private static partial Regex WeightScaleCard();

    private static void RequireVisibilities(FitsFile file)
    {
        if (file.Find("UV_DATA") is not null || file.Find("ARRAY_GEOMETRY") is not null)
        {
            throw new MultiBeamCleanException("UnsupportedFormat", $"{file.Path}: this is FITS-IDI, not UVFITS. Convert it with CASA's importfitsidi, or AIPS's FITLD and FITTP, and calibrate it.");
        }

        if (file.Find("AIPS UV") is not null)
        {
            throw new MultiBeamCleanException("UnsupportedFormat", $"{file.Path}: the visibilities are in a table, as AIPS's FITAB writes them. Write them with FITTP instead.");
        }

        if (!file.Primary.IsRandomGroups)
        {
            throw new MultiBeamCleanException("NotVisibilities", file.Hdus.Any(hdu => hdu.IsImage)
                ? $"{file.Path}: this is an image, not visibilities. Read it with Import-FitsImage."
                : $"{file.Path}: this FITS file holds no visibilities. Give a UVFITS file or a Measurement Set.");
        }
    }

    private void Advise(FitsFile file, ImportOptions options, Job job)
    {
        if (CalibrationTables.Where(name => file.Find($"AIPS {name}") is not null).ToList() is { Count: > 0 } unapplied)
        {
            job.Warn($"{file.Path}: its calibration tables ({string.Join(", ", unapplied)}) are not applied. If the data still need them, apply them first, such as with AIPS's SPLIT.");
        }

        if (file.HasStrayBytes)
        {
            job.Warn($"{file.Path}: bytes that are not FITS follow the data that its headers describe. Rows or tables may be missing; check how it was written.");
        }

        if (options.DataColumn is not null && !options.DataColumn.Equals("DATA", StringComparison.OrdinalIgnoreCase))
        {
            job.Warn($"{file.Path}: UVFITS has only one column of data, so -DataColumn is ignored.");
        }

        if (options.Intents is not null)
        {
            job.Warn($"{file.Path}: UVFITS has no scan intents, so -Intent is ignored.");
        }

        ImportAdvice.WarnOfCopiedHands(Observation, options, job);
        if (HandsAreSummed && options.HandsAreSummed is null)
        {
            job.Warn($"{file.Path}: POLCONV says that Stokes I is the sum of the hands, so they are doubled. "
                + $"{ImportAdvice.ToUndoDoubling}");
        }
        else if (MeasurementSet.AskapBeam.IsAskap(Observation.Telescope) && options.HandsAreSummed is null
            && hdu.Header.Text("ORIGIN") != FitsConventions.Origin && hdu.Header["POLCONV"] is null)
        {
            job.Warn($"{file.Path}: ASKAP defines I = XX + YY, and UVFITS does not tell whether FixMS has been run. "
                + "It is taken to have been; if not, fluxes are halved unless you add -StokesConvention Sum.");
        }

        if (flags.Length > 0)
        {
            job.Verbose(Invariant($"{file.Path}: applying {flags.Length:N0} flags of its FG table."));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private VisibilityBlock Decode(GroupRun run, byte[] bytes, StokesConverter? converter)
    {
        int channelCount = layout.ChannelCount * layout.IfCount, kept = 0, nonFiniteCount = 0, autocorrelationCount = 0;
        var rows = new VisibilityRow[run.RowCount];
        var values = new ComplexFloat[rows.Length * channelCount];
        var weights = new float[values.Length];
        var flagged = new bool[channelCount];
        (double Mjd, int Scan, Flag[] Flags) moment = (double.NaN, 0, []);
        for (int row = 0; row < run.RowCount; row++)
        {
            ReadOnlySpan<byte> group = bytes.AsSpan(row * layout.GroupBytes, layout.GroupBytes);
            if (parameters.Source(group) != run.Source || parameters.Setup(group) != run.Setup)
            {
                continue;
            }

            bool hasStations = parameters.TryStations(group, out Station first, out Station second);
            if (hasStations && first == second)
            {
                autocorrelationCount++;
                continue;
            }

            (double u, double v, double w) = parameters.UvwMetres(group);
            double mjd = parameters.TimeMjd(group);
            if (!hasStations || !double.IsFinite(u + v + w + mjd))
            {
                nonFiniteCount += channelCount;
                continue;
            }

            if (mjd != moment.Mjd)
            {
                moment = (mjd, scans.NumberAt(mjd), FlagsAt(mjd));
            }

            Array.Clear(flagged);
            foreach (Flag flag in moment.Flags)
            {
                if (converter is not null && flag.Touches(converter) && flag.Covers(first, second, run.Setup))
                {
                    flag.Apply(flagged, layout);
                }
            }

            Span<float> rowWeights = weights.AsSpan(kept * channelCount, channelCount);
            nonFiniteCount += converter is null ? 0 : DecodeSamples(
                group, converter, flagged, values.AsSpan(kept * channelCount, channelCount), rowWeights);
            if (mjd is > 0 and < MostMjd && Math.Abs(u) + Math.Abs(v) + Math.Abs(w) < MostBaselineMetres)
            {
                int scan = parameters.Scan(group) is not 0 and int own ? own : moment.Scan;
                double utcMjd = clock.ToUtcMjd(mjd);
                rows[kept++] = new VisibilityRow(u, v, w, utcMjd, antennaIndices[first], antennaIndices[second], scan,
                    parameters.IntegrationSeconds(group))
                {
                    StampOffsetDays = mjd - clock.StampOffsetDays - utcMjd,
                };
            }
            else if (rowWeights.ContainsAnyExcept(0f))
            {
                throw hdu.Header.Corrupt(Invariant($"row {run.FirstRow + row + 1} has an impossible date or baseline length"));
            }
        }

        Array.Resize(ref rows, kept);
        Array.Resize(ref values, kept * channelCount);
        Array.Resize(ref weights, kept * channelCount);
        return new VisibilityBlock(setups.IndexOf(run.Setup), rows, values, weights) { NonFiniteCount = nonFiniteCount, AutocorrelationCount = autocorrelationCount };
    }

    private Flag[] FlagsAt(double mjd) => Array.FindAll(flags, flag => flag.StartMjd <= mjd && mjd <= flag.EndMjd);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int DecodeSamples(ReadOnlySpan<byte> group, StokesConverter converter, bool[] flagged,
        Span<ComplexFloat> values, Span<float> weights)
    {
        FitsEncoding stored = encoding;
        (float rowWeight, double scale) = layout.HasWeights ? (1, 1) : parameters.Compression(group);
        int step = layout.ComplexStride, toSecond = (converter.Second - converter.First) * layout.ProductStride, nonFiniteCount = 0;
        for (int band = 0, sample = 0; band < layout.IfCount; band++)
        {
            int a = layout.ParameterCount + (band * layout.IfStride) + (converter.First * layout.ProductStride);
            for (int channel = 0; channel < layout.ChannelCount; channel++, sample++, a += layout.ChannelStride)
            {
                int b = a + toSecond;
                nonFiniteCount += converter.Combine(
                    new ComplexFloat((float)(scale * stored.Read(group, a)), (float)(scale * stored.Read(group, a + step))),
                    flagged[sample] ? 0 : layout.HasWeights
                        ? (float)(weightScale * stored.Read(group, a + (2 * step)))
                        : rowWeight,
                    new ComplexFloat((float)(scale * stored.Read(group, b)), (float)(scale * stored.Read(group, b + step))),
                    layout.HasWeights ? (float)(weightScale * stored.Read(group, b + (2 * step))) : rowWeight,
                    out values[sample],
                    out weights[sample]);
            }
        }

        return nonFiniteCount;
    }
}
