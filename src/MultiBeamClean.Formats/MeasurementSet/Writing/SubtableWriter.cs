using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats.MeasurementSet.Writing;

/// <summary>A spectral window to write: a run of the channels of one layout.</summary>
internal sealed record NewWindow(int Number, int LayoutIndex, int First, int Count);

/// <summary>Writes the subtables that describe a set. Those that have nothing to say are left empty.</summary>
internal sealed class SubtableWriter(VisibilitySet set, ExportedSamples exported, IReadOnlyList<NewWindow> windows)
{
    // An interval so long that the row always applies.
    private const double AlwaysSeconds = 1e30;

    private readonly double startSeconds = set.StartMjd * Mjd.SecondsPerDay,
        endSeconds = set.EndMjd * Mjd.SecondsPerDay;

    public void Write(string folder, string frame)
    {
        foreach (string name in Schema.Subtables)
        {
            using var table = new TableWriter(Path.Combine(folder, name), Schema.Of(name, frame));
            Action<TableWriter>? fill = name switch
            {
                "ANTENNA" => WriteAntennas,
                "DATA_DESCRIPTION" => WriteDescriptions,
                "FEED" => WriteFeeds,
                "FIELD" => WriteField,
                "HISTORY" => WriteHistory,
                "OBSERVATION" => WriteObservation,
                "POLARIZATION" => WriteProducts,
                "SPECTRAL_WINDOW" => WriteWindows,
                _ => null,
            };
            fill?.Invoke(table);
            table.Complete();
        }
    }

    private static double[] Radians(SkyDirection direction) =>
        [direction.RaDegrees * Angle.RadiansPerDegree, direction.DecDegrees * Angle.RadiansPerDegree];

    private void WriteAntennas(TableWriter table)
    {
        foreach (Antenna antenna in set.Observation.Antennas)
        {
            table.PutText("NAME", antenna.Name).PutText("STATION", antenna.Name).PutText("TYPE", "GROUND-BASED")
                .PutText("MOUNT", antenna.Mount is Mount.Equatorial or Mount.SkyTracking ? "EQUATORIAL" : "ALT-AZ")
                .Put("POSITION", antenna.XMetres, antenna.YMetres, antenna.ZMetres)
                .Put("DISH_DIAMETER", antenna.DiameterMetres).EndRow();
        }
    }

    private void WriteDescriptions(TableWriter table)
    {
        foreach (NewWindow window in windows)
        {
            table.Put("SPECTRAL_WINDOW_ID", window.Number).EndRow();
        }
    }

    private void WriteFeeds(TableWriter table)
    {
        for (int antenna = 0; antenna < set.Observation.Antennas.Count; antenna++)
        {
            table.Put("ANTENNA_ID", antenna).Put("BEAM_ID", -1).Put("SPECTRAL_WINDOW_ID", -1).Put("NUM_RECEPTORS", 2)
                .Put("TIME", startSeconds).Put("INTERVAL", AlwaysSeconds)
                .PutTexts("POLARIZATION_TYPE", exported.HasLinearFeeds ? ["X", "Y"] : ["R", "L"])
                .PutArray<ComplexFloat>("POL_RESPONSE", [new(1, 0), default, default, new(1, 0)], 2, 2)
                .PutArray<double>("BEAM_OFFSET", [0, 0, 0, 0], 2, 2)
                .PutArray<double>("RECEPTOR_ANGLE", [0, exported.HasLinearFeeds ? Math.PI / 2 : 0], 2).EndRow();
        }
    }

    private void WriteField(TableWriter table)
    {
        double[] pointing = Radians(set.Observation.PointingCentre ?? set.PhaseCentre);
        table.PutText("NAME", set.Field).Put("TIME", startSeconds).Put("SOURCE_ID", -1)
            .PutArray<double>("PHASE_DIR", Radians(set.PhaseCentre), 2, 1)
            .PutArray<double>("DELAY_DIR", pointing, 2, 1).PutArray<double>("REFERENCE_DIR", pointing, 2, 1).EndRow();
    }

    private void WriteHistory(TableWriter table) => table
        .Put("TIME", Mjd.FromUtc(DateTime.UtcNow) * Mjd.SecondsPerDay).PutText("PRIORITY", "NORMAL")
        .PutText("APPLICATION", FitsConventions.Origin).PutText("ORIGIN", FitsConventions.Origin)
        .PutText("MESSAGE", $"Exported from a set of Stokes {set.Stokes}. Stokes I is the mean of the parallel hands.")
        .PutTexts("APP_PARAMS", "").PutTexts("CLI_COMMAND", "").EndRow();

    private void WriteObservation(TableWriter table) => table
        .PutText("TELESCOPE_NAME", set.Telescope).Put("TIME_RANGE", startSeconds, endSeconds)
        .PutTexts("LOG", "").PutTexts("SCHEDULE", "").EndRow();

    private void WriteProducts(TableWriter table)
    {
        // The four products of two feeds count through their receptors in binary.
        int[] codes = Array.ConvertAll(exported.Products, product => (int)product);
        int[] receptors = [.. codes.SelectMany(code => (int[])[(code - 1) % 4 / 2, (code - 1) % 2])];
        table.Put("NUM_CORR", codes.Length).PutArray<int>("CORR_TYPE", codes, codes.Length)
            .PutArray<int>("CORR_PRODUCT", receptors, 2, codes.Length).EndRow();
    }

    private void WriteWindows(TableWriter table)
    {
        foreach ((int number, int layoutIndex, int first, int count) in windows)
        {
            ChannelLayout layout = set.Observation.Layouts[layoutIndex];
            double[] hz = layout.FrequenciesHz[first..(first + count)];
            double[] widthsHz = Array.ConvertAll(layout.WidthsHz[first..(first + count)], Math.Abs);
            int sideband = hz[^1] < hz[0] ? -1 : 1;
            table.PutText("NAME", FormattableString.Invariant($"Window {number}")).Put("NUM_CHAN", count)
                .Put("NET_SIDEBAND", sideband)
                .Put("MEAS_FREQ_REF", SpectralFrames.CodeOf(set.Observation.SpectralFrame))
                .Put("REF_FREQUENCY", hz[0]).Put("TOTAL_BANDWIDTH", widthsHz.Sum())
                .PutArray<double>("CHAN_FREQ", hz, count)
                .PutArray<double>("CHAN_WIDTH", Array.ConvertAll(widthsHz, width => sideband * width), count)
                .PutArray<double>("EFFECTIVE_BW", widthsHz, count).PutArray<double>("RESOLUTION", widthsHz, count)
                .EndRow();
        }
    }
}
