using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MultiBeamClean.Model;

namespace MultiBeamClean.Analysis;

/// <summary>A place, and the part of the data in which to image it.</summary>
/// <param name="Times">Indices into the set's times.</param>
internal sealed record CutOut(double L, double M, int[] Times)
{
    public (double Low, double High) BandHz { get; init; } = (0, double.MaxValue);

    public bool Holds(double hz) => hz >= BandHz.Low && hz <= BandHz.High;
}

/// <summary>
/// Small restored images of parts of the data: the residuals turned to each place and summed in coarse uv cells, plus
/// the model as it was at those times. They are for the eye, and cost a pass however large the result's image is.
/// </summary>
internal static class CutOuts
{
    private const int HalfSide = 24, Side = (2 * HalfSide) + 1;

    // Summing in the nearest cell of a grid this large lowers the residuals at the edge by under 3%.
    private const int GridSide = 4 * Side;

    /// <summary>Null for one whose samples are all flagged.</summary>
    public static SkyImage?[] Of(ResultResiduals residuals, CutOut[] parts, Job job)
    {
        RestoringBeam beam = residuals.Record.Beam;
        double cell = Math.Min(beam.Major.Radians / 4, beam.Minor.Radians / 2.5);
        Grid[] grids = Array.ConvertAll(parts, part => new Grid(part, cell, residuals.Set));
        if (parts.Length > 0)
        {
            residuals.ForEachChunk(chunk => job.For(grids.Length, at => grids[at].Add(chunk, job)));
        }

        Array.ForEach(grids, grid => grid.Complete(residuals.Set.Processes));
        var images = new SkyImage?[parts.Length];
        job.For(parts.Length, at => images[at] = Restore(residuals, parts[at], grids[at], cell));
        return images;
    }

    private static SkyImage? Restore(ResultResiduals residuals, CutOut part, Grid grid, double cell)
    {
        if (!(grid.TimeWeights.Sum() > 0))
        {
            return null;
        }

        var geometry = new ImageGeometry(Side, Side, Angle.FromRadians(cell), residuals.Record.Geometry.Centre)
        {
            CentreX = HalfSide + (part.L / cell),
            CentreY = HalfSide - (part.M / cell),
        };
        (float[] pixels, var painter) = (grid.Image(), new Painter(geometry, residuals.Record.Beam));
        double[] hours = Motion.HoursOf(residuals.Set.Survey.TimesMjd);
        double[] shares = Vectors.Scaled(grid.TimeWeights, 1 / grid.TimeWeights.Sum());
        float[] band = [.. grid.ChannelWeights.Select(weight => (float)(weight / grid.ChannelWeights.Sum()))];
        var fluxesJy = new float[band.Length];
        bool IsInView(Component one) => one.Motion.Moves
            || double.Hypot(one.L - part.L, one.M - part.M) < (Side * cell) + (2 * one.Shape.Extent.Major);
        foreach (Component component in residuals.Record.Model.Components().Where(IsInView))
        {
            Emitter emitter = residuals.Operator.Functions.EmitterOf(component);
            double FluxJy(int time)
            {
                emitter.Spectrum(time, 0, fluxesJy);
                return shares[time] * fluxesJy.Zip(band, (fluxJy, share) => (double)fluxJy * share).Sum();
            }

            foreach (int[] times in part.Times.Chunk(component.Motion == default ? part.Times.Length : 1))
            {
                painter.Add(pixels, component with { Pixel = -1 }, times.Sum(FluxJy), hours[times[0]]);
            }
        }

        return new SkyImage(geometry, pixels, residuals.Record.Dirty.Metadata with { Kind = "cut-out" });
    }

    private sealed class Grid(CutOut part, double cell, VisibilitySet set)
    {
        private readonly Complex[] cells = new Complex[GridSide * GridSide];

        public double[] TimeWeights { get; } = new double[set.IntegrationCount];

        public double[] ChannelWeights { get; } = new double[set.Survey.FrequenciesHz.Length];

        public void Add(SampleChunk chunk, Job job)
        {
            foreach (int time in part.Times)
            {
                job.Cancellation.ThrowIfCancellationRequested();
                foreach (int row in chunk.ByTime.At(time))
                {
                    Add(chunk, chunk.Rows[row]);
                }
            }
        }

        public void Complete(IProcessGroup processes)
        {
            processes.Sum(MemoryMarshal.Cast<Complex, double>(cells.AsSpan()));
            processes.Sum(TimeWeights);
            processes.Sum(ChannelWeights);
        }

        public float[] Image()
        {
            Complex[] roots = [.. Enumerable.Range(0, GridSide).Select(
                step => Complex.FromPolarCoordinates(1, -Math.Tau * step / GridSide))];
            (var pixels, var line, double weight) = (new float[Side * Side], new Complex[GridSide], TimeWeights.Sum());
            for (int y = 0; y < Side; y++)
            {
                Array.Clear(line);
                for (int v = 0; v < GridSide; v++)
                {
                    Complex root = roots[Wrapped(v * (y - HalfSide))];
                    for (int u = 0; u < GridSide; u++)
                    {
                        line[u] += root * cells[(v * GridSide) + u];
                    }
                }

                for (int x = 0; x < Side; x++)
                {
                    double sum = line.Select((value, u) => (value * roots[Wrapped(u * (HalfSide - x))]).Real).Sum();
                    pixels[(y * Side) + x] = (float)(sum / weight);
                }
            }

            return pixels;
        }

        private static int Wrapped(int index) => ((index % GridSide) + GridSide) % GridSide;

        [MethodImpl(Simd.Hot)]
        private void Add(SampleChunk chunk, in ChunkRow row)
        {
            double nMinusOne = SkyDirection.NMinusOne(part.L, part.M), tilt = row.WSeconds / (1 + nMinusOne);
            double delaySeconds = (row.USeconds * part.L) + (row.VSeconds * part.M) + (row.WSeconds * nMinusOne);
            double uPerHz = (row.USeconds - (tilt * part.L)) * cell * GridSide;
            double vPerHz = (row.VSeconds - (tilt * part.M)) * cell * GridSide;
            for (int channel = 0, at = row.FirstSample; channel < row.ChannelCount; channel++, at++)
            {
                double hz = chunk.FrequenciesHz[row.FirstChannel + channel], weight = chunk.ImagingWeights[at];
                if (weight > 0 && part.Holds(hz))
                {
                    (int u, int v) = (Wrapped((int)Math.Round(uPerHz * hz)), Wrapped((int)Math.Round(vPerHz * hz)));
                    cells[(v * GridSide) + u] += new Complex(chunk.Residuals[at].Real, chunk.Residuals[at].Imaginary)
                        * Complex.FromPolarCoordinates(weight, -Math.Tau * hz * delaySeconds);
                    TimeWeights[row.Time] += weight;
                    ChannelWeights[row.FirstChannel + channel] += weight;
                }
            }
        }
    }
}
