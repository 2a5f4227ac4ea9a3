using MultiBeamClean.Analysis;
using MultiBeamClean.Simulation;

namespace MultiBeamClean.Tests.Analysis;

public sealed class MeasuredCurveTests
{
    private static readonly Scenario Sky = new()
    {
        HourAngle = (0, 200 / 3600.0),
        IntegrationSeconds = 1,
        FirstChannelHz = 150e6,
        ChannelWidthHz = 2e6,
        Channels = 32,
        NoiseJy = 1,
    };

    [Fact]
    public void APulseGivesItsDispersionMeasureBack()
    {
        const double Measure = 273;
        IVisibilitySource noise = Simulator.Create(Sky);
        double[] channelsHz = noise.Observation.Layouts[0].FrequenciesHz;
        double peakMjd = Sky.MjdAt(0, 60.5 / 3600);
        double FluxJy(double mjd, double hz)
        {
            double delaySeconds = 4148.808 * Measure * (Math.Pow(hz / 1e6, -2) - Math.Pow(channelsHz[^1] / 1e6, -2));
            return 3 * Math.Exp(-0.5 * Math.Pow((((mjd - peakMjd) * 86400) - delaySeconds) / 1.5, 2));
        }

        VisibilityBlock WithPulse(VisibilityBlock block) => block with
        {
            Values = [.. block.Values.Select((value, at) => value with
            {
                Real = value.Real
                    + (float)FluxJy(block.Rows[at / channelsHz.Length].TimeMjd, channelsHz[at % channelsHz.Length]),
            })],
        };
        VisibilityBlock[] blocks = [.. Enumerable.Range(0, noise.BlockCount).Select(noise.ReadBlock).Select(WithPulse)];
        var set = VisibilitySet.Create(MemorySource.Of(noise, blocks), Job.Default);
        LightCurvePoint[] CurveAt(double measure)
        {
            var data = new MeasuredData(set) { DispersionMeasure = measure };
            return LightCurves.Measure(data, [data.PlaceAt(0, 0, null, Job.Default)], new(), Job.Default)[0];
        }

        int best = Enumerable.Range(0, 101).Select(step => 5 * step)
            .MaxBy(measure => CurveAt(measure).Sum(point => Math.Pow(point.Flux / point.Error, 2)));
        Assert.Equal(Measure, best, 5.0);
        LightCurvePoint peak = CurveAt(Measure).MaxBy(point => point.Flux)!;
        Assert.Equal(peakMjd, peak.Mjd, 0.1 / 86400);
        Assert.Equal(3, peak.Flux, 0.2);
        Assert.Equal(Barycentre.ArrivalMjd(peak.Mjd, set.PhaseCentre, SkyFrames.Fk5), peak.MjdTdb, 1e-9);

        var straight = new MeasuredData(set) { DispersionMeasure = Measure };
        DynamicSpectrum spectrum =
            DynamicSpectra.Measure(straight, [straight.PlaceAt(0, 0, null, Job.Default)], null, null, Job.Default)[0];
        Assert.All(Enumerable.Range(0, Sky.Channels), channel => Assert.InRange(spectrum.GetFlux(60, channel), 1.8, 4));
        Assert.True(float.IsNaN(spectrum.GetFlux(199, 0)));
        Assert.Contains(
            "up to", Assert.Throws<MultiBeamCleanException>(() => CurveAt(1e4)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void AListOfPositionsTakesOnePass()
    {
        var source = new Counted(Simulator.Create(Sky));
        var tight = new Job { MemoryLimitBytes = 1 << 22, ThreadCount = 1 };
        var data = new MeasuredData(VisibilitySet.Create(source, tight));
        MeasuredPlace[] places = [.. Enumerable.Range(0, 5).Select(at => data.PlaceAt(1e-5 * at, 2e-5, null, tight))];
        source.Reads = 0;
        LightCurvePoint[][] curves = LightCurves.Measure(data, places, new(), tight);
        Assert.Equal(source.BlockCount, source.Reads);
        Assert.All(places.Zip(curves), pair => Assert.Equal(
            LightCurves.Measure(data.Set, pair.First.L, pair.First.M, new(), tight).Select(point => point.Flux),
            pair.Second.Select(point => point.Flux)));
    }

    private sealed class Counted(IVisibilitySource source) : IVisibilitySource
    {
        public int Reads { get; set; }

        public Observation Observation => source.Observation;

        public int BlockCount => source.BlockCount;

        public IVisibilitySource? Product(Correlation product) => null;

        public VisibilityBlock ReadBlock(int index)
        {
            Reads++;
            return source.ReadBlock(index);
        }
    }
}
