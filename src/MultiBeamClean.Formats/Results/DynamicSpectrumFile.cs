using MultiBeamClean.Analysis;
using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Formats.Results;

/// <summary>A dynamic spectrum as FITS, with time along the first axis. An uneven axis counts the rows of its table, and claims no coordinates.</summary>
internal static class DynamicSpectrumFile
{
    private const double EvenShareOfStep = 1e-3;

    public static void Write(Stream stream, DynamicSpectrum spectrum)
    {
        double[] timesMjd = [.. spectrum.TimesMjd], frequenciesHz = [.. spectrum.FrequenciesHz];
        ImageMetadata metadata = spectrum.Metadata;
        double dayMjd = Math.Floor(timesMjd[0]);
        FitsHeader header = new FitsHeader()
            .Set("BUNIT", metadata.Unit).Set("OBJECT", metadata.ObjectName).Set("TELESCOP", metadata.Telescope).Set("ORIGIN", FitsConventions.Origin).Set("STOKES", metadata.Stokes.ToString())
            .Set("RA_OBJ", spectrum.Direction.RaDegrees, "[deg]").Set("DEC_OBJ", spectrum.Direction.DecDegrees, "[deg]")
            .Set("RADESYS", metadata.Frame).Set("EQUINOX", metadata.Frame == "ICRS" ? null : FitsConventions.EquinoxOf(metadata.Frame))
            .Set("DATE-OBS", FitsConventions.FormatDate(timesMjd[0])).Set("MJD-OBS", timesMjd[0])
            .Set("TIMESYS", "UTC").Set("MJDREF", dayMjd).Set("DATEREF", FitsConventions.FormatDate(dayMjd)[..10])
            .Set("SPECSYS", metadata.SpectralFrame)
            .Set("DM", spectrum.DispersionMeasure == 0 ? null : spectrum.DispersionMeasure, "[pc/cm3] taken out");
        WriteAxis(header, 1, "TIME", "s", "TIME_ROW", Array.ConvertAll(timesMjd, mjd => (mjd - dayMjd) * Mjd.SecondsPerDay));
        WriteAxis(header, 2, "FREQ", "Hz", "CHANNEL", frequenciesHz);

        var writer = new FitsWriter(stream);
        writer.WriteImage(header, spectrum.FluxJy, timesMjd.Length, frequenciesHz.Length);
        writer.WriteImage(new FitsHeader().Set("EXTNAME", "ERROR").Append(header), spectrum.ErrorJy, timesMjd.Length, frequenciesHz.Length);
        if (spectrum.Powers is { } powers)
        {
            FitsHeader own = new FitsHeader().Set("EXTNAME", "PRIMARY_BEAM").Append(header).Set("BUNIT", "");
            writer.WriteImage(own, powers, timesMjd.Length, frequenciesHz.Length);
        }

        double[] arrivalsMjd = [.. spectrum.TimesMjdTdb];
        writer.WriteTable(
            "TIMES", [FitsColumn.Of("MJD", timesMjd, "d"), FitsColumn.Of("MJD_TDB", arrivalsMjd, "d")]);
        writer.WriteTable("FREQUENCIES", [FitsColumn.Of("FREQUENCY", frequenciesHz, "Hz")]);
    }

    private static void WriteAxis(FitsHeader header, int number, string type, string unit, string unevenType, double[] values)
    {
        double step = values.Length > 1 ? (values[^1] - values[0]) / (values.Length - 1) : 1;
        bool isEven = values.Index().All(value => Math.Abs(value.Item - values[0] - (value.Index * step)) <= EvenShareOfStep * step);
        if (isEven)
        {
            FitsAxis.Write(header, number, type, values[0], 1, step, unit);
        }
        else
        {
            FitsAxis.Write(header, number, unevenType, 1, 1, 1);
        }
    }
}
