using System.Globalization;
using System.Numerics;
using MultiBeamClean.Analysis;

namespace MultiBeamClean.Tests.Transients;

public class SourceMeasurementTests
{
    [Theory]
    [InlineData("ICRS")]
    [InlineData("FK4")]
    public void BarycentricTimesAgreeWithAstropy(string frame)
    {
        const string Script = """
            import sys, warnings, numpy as np
            from astropy.utils import iers
            iers.conf.auto_download = False
            iers.conf.auto_max_age = None
            warnings.simplefilter("ignore")
            from astropy.coordinates import SkyCoord, get_body_barycentric
            from astropy.constants import c
            from astropy.time import Time
            rng = np.random.default_rng(1)
            mjd, ra, dec = rng.uniform(41317, 70172, 500), rng.uniform(0, 360, 500), rng.uniform(-60, 60, 500)
            keep = np.abs(
                Time(np.floor(mjd) + 1, format="mjd").tai.mjd - Time(np.floor(mjd), format="mjd").tai.mjd - 1) < 1e-6
            time = Time(mjd, format="mjd", scale="utc").tdb
            towards = SkyCoord(ra, dec, unit="deg", frame=sys.argv[1].lower()).icrs.cartesian
            arrival = time.mjd + (get_body_barycentric("earth", time).dot(towards) / c).to_value("day")
            np.savetxt(sys.stdout, np.stack([mjd, ra, dec, arrival], 1)[keep])
            """;
        double[][] rows = [.. Outside.Python("astropy", Script, frame).Trim().Split('\n')
            .Select(line =>
                Array.ConvertAll(line.Split(' '), word => double.Parse(word, CultureInfo.InvariantCulture)))];

        double worstSeconds =
            rows.Max(row => 86400 * Math.Abs(Barycentre.ArrivalMjd(row[0], new(row[1], row[2]), frame) - row[3]));

        // These are for the centre of the Earth. A telescope is up to 0.022 s from it.
        Assert.True(rows.Length > 490);
        Assert.InRange(worstSeconds, 0, 0.1 - 0.022);
        Assert.Throws<MultiBeamCleanException>(() => Barycentre.ArrivalMjd(2460000.5, default, frame));
    }

    [Fact]
    public void AFoldedProfileHasThePulseAtItsPhase()
    {
        LightCurvePoint[] curve = [.. Enumerable.Range(0, 400)
            .Select(time => new LightCurvePoint(60000 + (time / 8640.0), time % 20 == 5 ? 3 : 1, 0.5))];

        ProfilePoint[] profile = FoldedProfile.Fold(curve, Duration.Parse("200sec"), null, null);

        Assert.Equal(Enumerable.Range(0, 20).Select(bin => bin == 5 ? 3.0 : 1.0), profile.Select(point => point.Flux));
        Assert.Equal((0.25, 20), (profile[5].Phase, profile[5].Count));
        Assert.Equal(0.5 / Math.Sqrt(20), profile[5].Error, 1e-12);
        Assert.Equal(3, FoldedProfile.Fold(curve, Duration.Parse("200sec"), curve[45].Mjd, null)[0].Flux);
        Assert.Contains("can show from 20sec", Assert.Throws<MultiBeamCleanException>(() =>
            FoldedProfile.Fold(curve, Duration.Parse("5sec"), null, null)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void RotationMeasuresScatterAboutTheTruthAsTheirErrorsSay()
    {
        const double AngleRadians = 0.4;
        static double Depth(int time) => -300 + (5 * time);
        (DynamicSpectrum q, DynamicSpectrum u, BurstField field, _) =
            Observe((time, squared) => Complex.FromPolarCoordinates(12, 2 * (AngleRadians + (Depth(time) * squared))));

        RotationMeasure[] found =
            RotationMeasures.Measure(q, u, null, Duration.FromSeconds(field.StepSeconds), null, Job.Default);

        double Rms(Func<RotationMeasure, double> deviation) =>
            Math.Sqrt(found.Average(one => Math.Pow(deviation(one), 2)));
        Assert.Equal(BurstField.Count, found.Length);
        Assert.InRange(Rms(one =>
            (one.RadiansPerSquareMetre - Depth(field.TimeOf(one.Mjd))) / one.ErrorRadiansPerSquareMetre), 0.8, 1.2);
        Assert.InRange(
            Rms(one => (one.AngleDegrees - double.RadiansToDegrees(AngleRadians)) / one.AngleErrorDegrees), 0.8, 1.2);
        Assert.InRange(Rms(one => (one.PolarisedFluxJy - (12 * field.NoiseJy)) / one.PolarisedFluxErrorJy), 0.8, 1.2);
    }

    [Fact]
    public void AGateKeepsThePulsesOfATrainAndNoiseGivesNoRotationMeasure()
    {
        (DynamicSpectrum q, DynamicSpectrum u, BurstField field, _) =
            Observe((time, squared) => Complex.FromPolarCoordinates(time % 10 == 3 ? 4 : 0, 2 * 120 * squared));
        RotationMeasure At(int time) => Assert.Single(RotationMeasures.Measure(
            q, u, new(field.MjdOf(time), Duration.FromSeconds(field.StepSeconds),
                Duration.FromSeconds(10 * field.StepSeconds)), null, null, Job.Default));

        Assert.Equal(120, At(3).RadiansPerSquareMetre, 3 * At(3).ErrorRadiansPerSquareMetre);
        Assert.Equal(4 * Math.Sqrt(12), At(3).SignalToNoise, 3.0);
        Assert.InRange(At(6).FalseAlarmProbability, 0.01, 1);
        Assert.Throws<MultiBeamCleanException>(() => RotationMeasures.Measure(q, u, null, null, 1e5, Job.Default));
    }

    [Fact]
    public void OnePulseGivesItsDispersionAndRotationMeasuresBack()
    {
        // The pulse takes ten integrations to cross the band, so one of them is a tenth of the measure.
        const double Dispersion = 4e5, Depth = 77, Step = Dispersion / 10, TopMhz = 1704;
        (_, _, BurstField q, BurstField u) = Observe((time, squared) =>
        {
            double delaySeconds = 4148.808 * Dispersion * ((squared / Math.Pow(299.792458, 2)) - Math.Pow(TopMhz, -2));
            double height = 20 * Math.Exp(-0.5 * Math.Pow(time - 40 - (delaySeconds / 59.836), 2));
            return Complex.FromPolarCoordinates(height, 2 * Depth * squared);
        });
        RotationMeasure At(double dispersion)
        {
            DynamicSpectrum Spectrum(BurstField field)
            {
                var data = new MeasuredData(field.Set) { DispersionMeasure = dispersion };
                MeasuredPlace place = data.PlaceAt(field.PlaceOf(4, 9).L, field.PlaceOf(4, 9).M, null, Job.Default);
                return DynamicSpectra.Measure(data, [place], null, null, Job.Default)[0];
            }

            var gate = new PulseGate(q.MjdOf(40), Duration.FromSeconds(3 * q.StepSeconds), null);
            return Assert.Single(RotationMeasures.Measure(Spectrum(q), Spectrum(u), gate, null, null, Job.Default));
        }

        (int steps, RotationMeasure best) =
            Enumerable.Range(0, 16).Select(steps => At(steps * Step)).Index().MaxBy(one => one.Item.SignalToNoise);

        Assert.Equal(Dispersion, steps * Step);
        Assert.Equal(Depth, best.RadiansPerSquareMetre, 3 * best.ErrorRadiansPerSquareMetre);
    }

    // The polarisation is Q + iU in units of one integration's noise, given the time and λ².
    private static (DynamicSpectrum Q, DynamicSpectrum U, BurstField OfQ, BurstField OfU) Observe(
        Func<int, double, Complex> polarisation)
    {
        BurstField Field(int seed, Func<Complex, double> part)
        {
            var field = new BurstField(
                "merlin", seed, track => track with { FirstChannelHz = 1.2e9, ChannelWidthHz = 8e6, Channels = 64 });
            field.Add(4, 9, (time, hz) => part(polarisation(time, Math.Pow(299792458 / hz, 2))));
            return field;
        }

        static DynamicSpectrum Spectrum(BurstField field) =>
            DynamicSpectra.Measure(field.Set, field.PlaceOf(4, 9).L, field.PlaceOf(4, 9).M, null, null, Job.Default);
        (BurstField q, BurstField u) = (Field(1, value => value.Real), Field(2, value => value.Imaginary));
        return (Spectrum(q), Spectrum(u), q, u);
    }
}
