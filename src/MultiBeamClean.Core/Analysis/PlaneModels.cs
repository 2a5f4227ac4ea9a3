using MultiBeamClean.Bases;
using MultiBeamClean.Model;
using MultiBeamClean.Results;

namespace MultiBeamClean.Analysis;

/// <summary>
/// Draws the mean of a model over each plane of a cube. Planes of time show the middle of the band, and planes of
/// frequency the mean over time.
/// </summary>
internal sealed class PlaneModels
{
    // Up to so many terms, the components that keep their place and have no curve are drawn once for each term.
    private const int MostTermImages = 4;

    // A source that moves or grows is drawn at up to so many times in a plane.
    private const int MostExposures = 64;

    private readonly CleanRecord record;
    private readonly BoundBasis basis;
    private readonly CubeAxis axis;
    private readonly Painter painter;
    private readonly double[][] overTimes;
    private readonly double[] hours, timeShares;
    private readonly float[][]? termImages;

    /// <param name="beam">Null gives Jy/pixel.</param>
    public PlaneModels(CleanRecord record, CubeAxis axis, RestoringBeam? beam)
    {
        (this.record, this.axis, basis) = (record, axis, record.Basis!);
        painter = new Painter(record.Geometry, beam);
        (overTimes, hours) = (basis.OverTimes(), Motion.HoursOf(basis.TimesMjd));
        timeShares = record.Errors.TimeShares is [_, ..] known ? known : Array.ConvertAll(hours, _ => 1.0);
        termImages = record.Terms.Count > MostTermImages ? null : Array.ConvertAll(
            Vectors.Identity(record.Terms.Count), term => AddStill(new float[record.Geometry.PixelCount], term));
    }

    public void Add(float[] image, CubePlane plane)
    {
        int[] times = axis.IsFrequency ? [.. Enumerable.Range(0, hours.Length)] : plane.Members;
        double total = times.Sum(time => timeShares[time]);
        double OverFrequency(int p) => !axis.IsFrequency
            ? basis.FrequencyFunction(p, basis.MidFrequencyHz)
            : plane.Members.Sum(at => axis.Shares[at] * basis.FrequencyFunction(p, basis.ChannelsHz[at]))
                / plane.Members.Sum(at => axis.Shares[at]);
        double OverTime(int q) => times.Sum(time => timeShares[time] * overTimes[q][time]) / total;
        int count = basis.Basis.FrequencyTermCount;
        double[] values = record.Terms.Values(term => OverTime(term / count) * OverFrequency(term % count));
        if (termImages is null)
        {
            AddStill(image, values);
        }

        for (int term = 0; term < termImages?.Length; term++)
        {
            Vectors.AddScaled(image, (float)values[term], termImages[term]);
        }

        foreach (Component source in record.Model.Components().Where(one => one.Changes))
        {
            double span = source.Motion == default ? 0 : hours[times[^1]] - hours[times[0]];
            int ExposureOf(int time) => span > 0 ? (int)(MostExposures * (hours[time] - hours[times[0]]) / span) : 0;
            foreach (IGrouping<int, int> exposure in times.GroupBy(ExposureOf))
            {
                double sum = exposure.Sum(time => timeShares[time] * Vectors.Dot(source.CoefficientsAt(time), values));
                painter.Add(image, source, sum / total, exposure.Average(time => hours[time]));
            }
        }
    }

    private float[] AddStill(float[] image, double[] values)
    {
        foreach (Component component in record.Model.Components().Where(one => !one.Changes))
        {
            painter.Add(image, component, Vectors.Dot(component.Coefficients, values));
        }

        return image;
    }
}
