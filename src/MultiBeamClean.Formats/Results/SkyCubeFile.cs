using MultiBeamClean.Analysis;
using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Formats.Results;

/// <summary>A cube as a FITS image, written plane by plane, and a table that says what each plane holds.</summary>
internal static class SkyCubeFile
{
    private const int PlaneAxis = 3;

    public static void Write(Stream stream, SkyCube cube, Job job)
    {
        (int width, int height, int count) = (cube.Geometry.Width, cube.Geometry.Height, cube.Axis.Planes.Length);
        FitsHeader header = new FitsHeader().Set("SIMPLE", true).Set("BITPIX", -32).Set("NAXIS", 4)
            .Set("NAXIS1", width).Set("NAXIS2", height).Set("NAXIS3", count).Set("NAXIS4", 1).Set("EXTEND", true);
        stream.Write(header.Append(HeaderOf(cube)).ToBytes());
        foreach (SkyImage plane in cube.Planes(job))
        {
            stream.Write(FitsWriter.BigEndian<float>(plane.Pixels));
        }

        long byteCount = (long)sizeof(float) * width * height * count;
        stream.Write(new byte[FitsHeader.Padded(byteCount) - byteCount]);
        stream.Write(TableOf(cube.Axis));
    }

    // A writer starts with an empty primary HDU of one record, whose place the cube has taken.
    private static byte[] TableOf(CubeAxis axis)
    {
        using var table = new MemoryStream();
        (string name, string unit) = axis.IsFrequency ? ("FREQUENCY", "Hz") : ("MJD", "d");
        new FitsWriter(table).WriteTable(
            "PLANES",
            [
                FitsColumn.Of(name, Array.ConvertAll(axis.Planes, plane => plane.Mean), unit),
                FitsColumn.Of($"FIRST_{name}", Array.ConvertAll(axis.Planes, plane => plane.First), unit),
                FitsColumn.Of($"LAST_{name}", Array.ConvertAll(axis.Planes, plane => plane.Last), unit),
            ]);
        return table.ToArray()[FitsHeader.RecordBytes..];
    }

    private static FitsHeader HeaderOf(SkyCube cube)
    {
        (CubeAxis axis, CubePlane first) = (cube.Axis, cube.Axis.Planes[0]);
        FitsHeader header = FitsImageFile.HeaderOf(cube.Geometry, cube.Metadata);
        if (axis.Step is null && axis.Planes.Length > 1)
        {
            FitsAxis.Write(header, PlaneAxis, "PLANE", 1, 1, 1, "");
            header.Set("CTYPE3", "PLANE", "unevenly spaced: see the table PLANES");
        }
        else if (axis.IsFrequency)
        {
            double stepHz = axis.Step ?? cube.Metadata.BandwidthHz ?? 1;
            FitsAxis.Write(header, PlaneAxis, "FREQ", first.Centre, 1, stepHz > 0 ? stepHz : 1, "Hz");
        }
        else
        {
            double dayMjd = Math.Floor(first.Centre), startSeconds = (first.Centre - dayMjd) * Mjd.SecondsPerDay;
            double stepSeconds = (axis.Step ?? (first.Last - first.First)) * Mjd.SecondsPerDay;
            FitsAxis.Write(header, PlaneAxis, "TIME", startSeconds, 1, stepSeconds > 0 ? stepSeconds : 1, "s");
            header.Set("MJDREF", dayMjd, "[d] the zero of the time axis").Set("TIMESYS", "UTC");
        }

        return header.Set("FREQ", axis.IsFrequency ? null : cube.Metadata.FrequencyHz, "[Hz] the middle of the band");
    }
}
