using System.Numerics;
using MultiBeamClean.Gridding;
using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;
using DirectSum = MultiBeamClean.Tests.Support.DirectSum;

namespace MultiBeamClean.Tests.Measurement;

public class OperatorTests
{
    private const double Cell = 1e-3, Square = Cell * Cell;
    private const int Size = 64;

    // The blocks end in part of a vector.
    private static readonly VisibilitySet Set = RandomData.Visibilities(1, 301, 11, 0.3 / Cell, 0.3 / Cell);
    private static readonly Sample[] Samples = [.. DirectSum.Samples(Set.Source)];
    private static readonly ModelFunctions Functions = PlainSource.FunctionsOn(Set);
    private static readonly MemoryPlan Roomy = new(1L << 30, 1L << 30, 0), Streamed = new(1, 1L << 30, 0);

    private static readonly Dictionary<string, PlainSource> Kinds = new()
    {
        ["point"] = new(0.011, -0.007, 1) { SlopeJy = 0.5 },
        ["outside the image"] = new(-0.5, 0.6, 1),
        ["Gaussian"] = new(0.004, 0.02, 1) { Moments = (2 * Square, -0.7 * Square, Square), SlopeJy = -0.3 },
        ["ring"] = new(-0.01, 0.003, 1) { RingRadius = 12 * Cell, Moments = (0.1 * Square, 0, 0.05 * Square) },
        ["mover"] = new(0.02, 0.01, 1) { PerHour = (2 * Cell, -Cell, 0.2), Moments = (Square, 0, Square) },
    };

    public static TheoryData<string> KindNames => [.. Kinds.Keys];

    [Theory]
    [MemberData(nameof(KindNames))]
    public void The_equation_observes_a_source_through_gains_and_a_beam(string kind)
    {
        PlainSource source = Kinds[kind];
        var equation = MeasurementEquation.Of(Set, new InstrumentModel(Gains(), [new SlopingBeam()]));
        IEnumerable<VisibilityBlock> blocks = Enumerable.Range(0, Set.Source.BlockCount).Select(Set.Source.ReadBlock);
        VisibilityBlock[] observed = [.. blocks.Select(block =>
        {
            var chunk = new SampleChunk(Set.Survey, block.Rows.Length, block.Values.Length);
            chunk.Load(block, Set.Observation);
            equation.Observe(chunk, [Functions.EmitterOf(source.ToComponent())], Job.Default);
            return chunk.Unload(block);
        })];
        Complex Expected(Sample sample)
        {
            double l = source.L + (source.PerHour.L * 24 * (sample.TimeMjd - ((Set.StartMjd + Set.EndMjd) / 2)));
            return GainOf(sample) * SlopingBeam.At(l, TimeOf(sample), sample.FrequencyHz) * source.At(sample, Set);
        }

        IEnumerable<Complex> found = DirectSum.Samples(new MemorySource(Set.Observation, observed)).Select(ValueOf);
        AssertClose(Samples.Select(Expected), found, 3e-6);
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void The_operator_leaves_the_corrected_data_less_every_source(bool hasGains, bool isStreamed)
    {
        using MeasurementOperator data = NewOperator(Set, isStreamed ? Streamed : Roomy);
        var instrument = new InstrumentModel(hasGains ? Gains() : null, []);

        // The second model must not be mixed up with the residuals that a chunk keeps of the first.
        foreach (PlainSource[] sources in (PlainSource[][])[[.. Kinds.Values], [Kinds["ring"]], []])
        {
            var sky = new SkyModel([], Array.ConvertAll(sources, source => source.ToComponent()));
            IEnumerable<Complex> expected =
                Samples.Select(sample =>
                    (ValueOf(sample) / (hasGains ? GainOf(sample) : 1)) - Sum(sources, sample, Set));
            AssertClose(expected, Residuals(data, new Explanation(sky, instrument), out _), 2e-5);
        }
    }

    [Theory]
    [InlineData(3, false)]
    [InlineData(500, true)]
    public void Points_and_scales_on_pixels_are_the_same_by_either_path(int count, bool isGridded)
    {
        // The equation gives a Gaussian the w-term of its centre, and the grid that of each pixel. So w is small here.
        VisibilitySet set = RandomData.Visibilities(2, 301, 11, 0.3 / Cell, 0.01);
        using MeasurementOperator data = NewOperator(set, Roomy);
        (ImageGeometry geometry, var random) = (data.Samples.Geometry, new Random(3));
        (int X, int Y)[] pixels =
            [.. Enumerable.Range(0, count).Select(_ => (random.Next(20, 44), random.Next(20, 44)))];
        PlainSource[] sources = [.. pixels.Select((pixel, index) =>
            new PlainSource(((Size / 2) - pixel.X) * Cell, (pixel.Y - (Size / 2)) * Cell, 1.0 / count)
            {
                SlopeJy = random.NextDouble() / count,
                Moments = (index % 3 * 4 * Square, 0, index % 3 * 4 * Square),
            })];
        Component[] components = [.. sources.Zip(pixels, (one, at) => one.ToComponent((at.Y * geometry.Width) + at.X))];
        Complex[] residuals = Residuals(data, new SkyModel(components, []), out bool wasGridded);
        Assert.Equal(isGridded, wasGridded);
        IEnumerable<Sample> samples = DirectSum.Samples(set.Source);
        AssertClose(samples.Select(sample => ValueOf(sample) - Sum(sources, sample, set)), residuals, 3e-5);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(75)]
    public void Residuals_stay_right_as_one_model_follows_another(int channelCount)
    {
        VisibilitySet set = RandomData.Visibilities(4, 83, channelCount, 0.3 / Cell, 0.3 / Cell);
        using MeasurementOperator data = NewOperator(set, Roomy);
        (int Pixel, PlainSource Source)[] pixels = [.. Enumerable.Range(10, 12).Select(at =>
            ((at * Size) + at, new PlainSource(((Size / 2) - at) * Cell, (at - (Size / 2)) * Cell, 0.1)))];
        PlainSource[] fitted = [Kinds["point"], Kinds["Gaussian"]];
        Component[] kept = Array.ConvertAll(fitted, one => one.ToComponent());
        foreach ((Range some, int sourceCount) in ((Range, int)[])[(..10, 2), (1..11, 2), (1..11, 1), (..12, 0)])
        {
            var sky = new SkyModel(
                Array.ConvertAll(pixels[some], one => one.Source.ToComponent(one.Pixel)),
                sourceCount == 2 ? kept : kept[..sourceCount]);
            PlainSource[] all = [.. pixels[some].Select(one => one.Source), .. fitted[..sourceCount]];
            IEnumerable<Complex> expected =
                DirectSum.Samples(set.Source).Select(sample => ValueOf(sample) - Sum(all, sample, set));
            AssertClose(expected, Residuals(data, sky, out _), 2e-5);
        }
    }

    [Fact]
    public void The_probe_gives_the_gradients_in_flux_and_place()
    {
        PlainSource source = Kinds["mover"] with { L = 0.2, M = -0.1, SlopeJy = 0.4 };
        (SourceSums sums, double scale) = Probe(source, Streamed);
        const double Step = 1e-7;
        Complex[][] slopes =
        [
            Slope(step => source with { L = source.L + step }, Step),
            Slope(step => source with { M = source.M + step }, Step),
            Slope(step => source with { PerHour = source.PerHour with { L = source.PerHour.L + step } }, Step),
            Slope(step => source with { PerHour = source.PerHour with { M = source.PerHour.M + step } }, Step),
        ];
        Complex[] residuals = [.. Samples.Select(sample => ValueOf(sample) - source.At(sample, Set))];
        AssertBlock(slopes, residuals, SourceSums.Place(sums.Totals).ToArray(), scale);

        Complex[] unit = Slope(step => source with { FluxJy = step }, 1);
        Complex[] tilted = [.. unit.Zip(Samples, (value, sample) => value * PlainSource.OverBand(sample.FrequencyHz))];
        AssertClose(
            [Dot(unit, residuals), Dot(tilted, residuals), Dot(unit, tilted)],
            sums.FluxGradient().Append(sums.FluxMatrix()[0][1]).Select(value => (Complex)(value / scale)),
            1e-5 * Dot(unit, unit));
    }

    [Fact]
    public void The_probe_gives_the_gradients_in_size_with_each_integrations_flux_left_free()
    {
        PlainSource source = Kinds["Gaussian"] with { L = 1e-7, M = 0, PerHour = (0, 0, 0.1) };

        // An integration that is split between chunks has a free flux in each.
        (SourceSums sums, double scale) = Probe(source, Roomy);
        (double ll, double lm, double mm) = source.Moments;
        Complex[] model = [.. Samples.Select(sample => source.At(sample, Set))];
        Complex[] LessFlux(Complex[] slope)
        {
            double[] shares =
                Array.ConvertAll(Set.Survey.TimesMjd, mjd => Dot(slope, model, mjd) / Dot(model, model, mjd));
            return [.. slope.Select((value, at) => value - (shares[TimeOf(Samples[at])] * model[at]))];
        }

        Complex[][] slopes =
        [
            Slope(step => source with { Moments = (ll + step, lm, mm) }, 1e-4 * Square),
            Slope(step => source with { Moments = (ll, lm + step, mm) }, 1e-4 * Square),
            Slope(step => source with { Moments = (ll, lm, mm + step) }, 1e-4 * Square),
            Slope(step => source with { PerHour = (0, 0, source.PerHour.Growth + step) }, 1e-4),
        ];
        Complex[] residuals = [.. Samples.Zip(model, (sample, value) => ValueOf(sample) - value)];
        AssertBlock(Array.ConvertAll(slopes, LessFlux), residuals, SourceSums.Size(sums.Totals).ToArray(), scale);
    }

    [Fact]
    public void The_probe_keeps_within_the_memory_plan()
    {
        var job = new Job { ThreadCount = 1, MemoryLimitBytes = 20 << 20 };
        var plan = MemoryPlan.For(job, new ImageGeometry(Size, Size, Angle.FromRadians(Cell), Set.PhaseCentre), Set, 2);
        using MeasurementOperator data = NewOperator(Set, plan);
        Emitter emitter = Functions.EmitterOf(Kinds["point"].ToComponent());
        void Measure(int count) =>
            SourceProbe.Measure(
                data, SkyModel.Empty, [.. Enumerable.Repeat(emitter, count)], Functions.OverChannels, true, job);
        Measure(1);
        int most = SourceProbe.MostSources(data, termCount: 2);
        long before = GC.GetAllocatedBytesForCurrentThread();
        Measure(most);

        // Array headers come on top, and the plan leaves half as much again unassigned.
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0.9 * plan.SumBytes, 1.5 * plan.SumBytes);
        Assert.Equal("NotEnoughMemory", Assert.Throws<MultiBeamCleanException>(() => Measure(100 * most)).ErrorId);
    }

    private static MeasurementOperator NewOperator(VisibilitySet set, MemoryPlan memory)
    {
        var geometry = new ImageGeometry(Size, Size, Angle.FromRadians(Cell), set.PhaseCentre);
        var samples = new WeightedSamples(set, geometry, Weighting.Natural, 0, memory, Job.Default);
        return new MeasurementOperator(new SampleGrid(samples, 1e-5), PlainSource.FunctionsOn(set), memory);
    }

    // In the order and sense of the set's own samples. A chunk turns rows round to have v ≥ 0.
    private static Complex[] Residuals(MeasurementOperator data, Explanation model, out bool wasGridded)
    {
        (List<ComplexFloat> values, bool isOrdered) = ([], false);
        data.ForEachChunk(model, Job.Default, chunk =>
        {
            values.AddRange(chunk.Residuals.Take(chunk.SampleCount).Where((_, at) => chunk.NaturalWeights[at] > 0));
            isOrdered |= chunk.IsOrdered;
        });
        wasGridded = isOrdered;
        return [.. values.Zip(
            DirectSum.Samples(data.Set.Source),
            (value, sample) => new Complex(value.Real, Math.Sign(sample.V) * value.Imaginary))];
    }

    private static (SourceSums Sums, double WeightScale) Probe(PlainSource source, MemoryPlan memory)
    {
        using MeasurementOperator data = NewOperator(Set, memory);
        Component component = source.ToComponent();
        ProbeSums sums = SourceProbe.Measure(
            data, new SkyModel([], [component]),
            [Functions.EmitterOf(component)], Functions.OverChannels, true, Job.Default);
        return (sums.Sources[0], data.Samples.NaturalScale);
    }

    private static Complex[] Slope(Func<double, PlainSource> moved, double step) =>
        [.. Samples.Select(sample => (moved(step).At(sample, Set) - moved(-step).At(sample, Set)) / (2 * step))];

    private static double Dot(Complex[] a, Complex[] b, double? atMjd = null) => Samples.Index()
        .Where(sample => atMjd is null || sample.Item.TimeMjd == atMjd)
        .Sum(sample => sample.Item.Weight * (Complex.Conjugate(a[sample.Index]) * b[sample.Index]).Real);

    // A block is the matrix of the slopes' overlaps, and then their overlaps with the residual.
    private static void AssertBlock(Complex[][] slopes, Complex[] residuals, double[] block, double weightScale)
    {
        var pairs = from row in slopes.Append(residuals) from column in slopes select (Row: row, Column: column);
        Assert.All(pairs.Zip(block), entry =>
        {
            (Complex[] row, Complex[] column) = entry.First;
            double norm = Math.Sqrt(Dot(row, row) * Dot(column, column));
            Assert.Equal(Dot(row, column) / norm, entry.Second / weightScale / norm, 2e-5);
        });
    }

    private static void AssertClose(IEnumerable<Complex> expected, IEnumerable<Complex> found, double tolerance)
    {
        (Complex[] wanted, Complex[] got) = ([.. expected], [.. found]);
        Assert.Equal(wanted.Length, got.Length);
        Assert.InRange(wanted.Zip(got).Max(pair => (pair.First - pair.Second).Magnitude), 0, tolerance);
    }

    private static Complex Sum(PlainSource[] sources, Sample sample, VisibilitySet set) =>
        sources.Aggregate(Complex.Zero, (sum, source) => sum + source.At(sample, set));

    private static Complex ValueOf(Sample sample) => new(sample.Value.Real, sample.Value.Imaginary);

    private static int TimeOf(Sample sample) => Array.IndexOf(Set.Survey.TimesMjd, sample.TimeMjd);

    private static Complex LogOf(int time, int antenna) =>
        new(0.1 * Math.Sin(time + antenna), Math.Cos(time * (antenna + 2)));

    private static Complex DelayOf(int time, int antenna) => new(0, 3 * Math.Sin(time - (2 * antenna)));

    private static Complex GainOf(Sample sample)
    {
        Complex Of(int antenna) => Complex.Exp(
            LogOf(TimeOf(sample), antenna)
                + (DelayOf(TimeOf(sample), antenna) * PlainSource.OverBand(sample.FrequencyHz)));
        return Of(0) * Complex.Conjugate(Of(1));
    }

    private static GainTable Gains()
    {
        static Complex[] Table(Func<int, int, Complex> value) =>
            [.. Enumerable.Range(0, 2 * Set.IntegrationCount).Select(at => value(at / 2, at % 2))];
        return new GainTable(
            ["A", "B"], [Table(LogOf), Table(DelayOf)], [Functions.OverChannels[1]], [GainTable.Delay]);
    }

    private sealed class SlopingBeam : IDirectionTerm
    {
        public static double At(double l, int time, double hz) => 1 / (1 + (Math.Abs(l) * time * hz / 1e8));

        public void Apply(double l, double m, int time, int firstChannel, Span<float> values)
        {
            for (int channel = 0; channel < values.Length; channel++)
            {
                values[channel] *= (float)At(l, time, Set.Survey.FrequenciesHz[firstChannel + channel]);
            }
        }
    }
}
