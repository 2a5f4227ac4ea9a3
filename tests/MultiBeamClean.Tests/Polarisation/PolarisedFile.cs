using System.Buffers.Binary;
using System.Numerics;
using MultiBeamClean.Tests.Quality;
using MultiBeamClean.Tests.UvFits;

namespace MultiBeamClean.Tests.Polarisation;

/// <summary>Two polarised points seen through known gains, as UVFITS. It shares no code with the product.</summary>
internal sealed record PolarisedFile
{
    public const int AntennaCount = 8;
    public const double NoiseJy = 0.02;

    private const double FirstHz = 5e9, StepHz = 5e7, Declination = 0.8, Arcsec = Math.PI / 648000;

    public bool IsLinear { get; init; }

    public int TimeCount { get; init; } = 40;

    /// <summary>In each of two windows.</summary>
    public int ChannelCount { get; init; } = 2;

    /// <summary>V over I of the brighter point, which is at the centre and has 1 Jy.</summary>
    public double Circular { get; init; } = 0.05;

    /// <summary>Takes the antenna, the hand (0 or 1), the window, and the share of the track that is past.</summary>
    public Func<int, int, int, double, Complex> Gain { get; init; } = (_, _, _, _) => 1;

    public static double ShareAt(double mjd) => (mjd - UvFile.DayMjd) * 4;

    public string Save(string path)
    {
        var random = new Random(5);
        double[][] stations = [.. Enumerable.Range(0, AntennaCount)
            .Select(_ => new[] { random.NextDouble() * 1e-5, random.NextDouble() * 1e-5, random.NextDouble() * 1e-5 })];
        List<float> data = [];
        foreach ((int time, int p, int q) in from time in Enumerable.Range(0, TimeCount)
                                             from q in Enumerable.Range(0, AntennaCount)
                                             from p in Enumerable.Range(0, q)
                                             select (time, p, q))
        {
            double share = (double)time / TimeCount;
            (double sin, double cos) = Math.SinCos(Math.PI * (share - 0.5) / 2);
            (double x, double y, double z) =
                (stations[p][0] - stations[q][0], stations[p][1] - stations[q][1], stations[p][2] - stations[q][2]);
            double u = (sin * x) + (cos * y);
            double v = (Math.Sin(Declination) * ((sin * y) - (cos * x))) + (Math.Cos(Declination) * z);
            data.AddRange([(float)u, (float)v, 0, (float)(share / 4), (256 * (p + 1)) + q + 1]);
            for (int channel = 0; channel < 2 * ChannelCount; channel++)
            {
                double hz = FirstHz + (channel * 2 * StepHz / ChannelCount);
                Complex other = Complex.FromPolarCoordinates(0.3, Math.Tau * hz * ((u * 21) - (v * 13)) * Arcsec);
                foreach ((int a, int b, Complex sky) in Products(1 + other, 0.08, -0.06 + (0.1 * other), Circular))
                {
                    int window = channel / ChannelCount;
                    Complex value = (Gain(p, a, window, share) * Complex.Conjugate(Gain(q, b, window, share)) * sky)
                        + (NoiseJy * Mishaps.Gaussian(random));
                    data.AddRange([(float)value.Real, (float)value.Imaginary, (float)(1 / (NoiseJy * NoiseJy))]);
                }
            }
        }

        var bytes = new byte[((4 * data.Count) + 2879) / 2880 * 2880];
        for (int at = 0; at < data.Count; at++)
        {
            BinaryPrimitives.WriteSingleBigEndian(bytes.AsSpan(4 * at), data[at]);
        }

        int[] numbers = [.. Enumerable.Range(1, AntennaCount)];
        float widthHz = (float)(2 * StepHz / ChannelCount);
        File.WriteAllBytes(path,
        [
            .. Header(), .. bytes,
            .. UvFile.Table("AIPS AN", 1, AntennaCount,
                ("ANNAME", "8A", [.. numbers.Select(number => $"A{number - 1}")]),
                ("NOSTA", "1J", [.. numbers.Cast<object>()])),
            .. UvFile.Table("AIPS FQ", 1,
                ("FRQSEL", "1J", [1]), ("IF FREQ", "2D", [0.0, 2 * StepHz]), ("CH WIDTH", "2E", [widthHz, widthHz])),
        ]);
        return path;
    }

    private (int, int, Complex)[] Products(Complex i, Complex q, Complex u, Complex v) => IsLinear
        ? [(0, 0, i + q), (1, 1, i - q), (0, 1, u + (Complex.ImaginaryOne * v)), (1, 0, u - (Complex.ImaginaryOne * v))]
        : [(0, 0, i + v), (1, 1, i - v),
            (0, 1, q + (Complex.ImaginaryOne * u)), (1, 0, q - (Complex.ImaginaryOne * u))];

    private byte[] Header()
    {
        (string Name, int Length, double Value, double Step)[] axes =
        [
            ("COMPLEX", 3, 1, 1), ("STOKES", 4, IsLinear ? -5 : -1, -1),
            ("FREQ", ChannelCount, FirstHz, 2 * StepHz / ChannelCount), ("IF", 2, 1, 1), ("RA", 1, 150, 1),
            ("DEC", 1, double.RadiansToDegrees(Declination), 1),
        ];
        return UvFile.Header(
        [
            ("SIMPLE", true), ("BITPIX", -32), ("NAXIS", 7), ("NAXIS1", 0),
            .. axes.Select((axis, at) => ($"NAXIS{at + 2}", (object)axis.Length)),
            ("GROUPS", true), ("PCOUNT", 5), ("GCOUNT", TimeCount * AntennaCount * (AntennaCount - 1) / 2),
            ("OBJECT", "Target"), ("DATE-OBS", "2023-02-25"),
            .. axes.SelectMany((axis, at) => new (string, object)[]
            {
                ($"CTYPE{at + 2}", axis.Name), ($"CRPIX{at + 2}", 1), ($"CDELT{at + 2}", axis.Step),
                ($"CRVAL{at + 2}", axis.Value),
            }),
            ("PTYPE1", "UU"), ("PTYPE2", "VV"), ("PTYPE3", "WW"), ("PTYPE4", "DATE"),
            ("PZERO4", UvFile.DayMjd + 2400000.5),
            ("PTYPE5", "BASELINE"),
        ]);
    }
}
