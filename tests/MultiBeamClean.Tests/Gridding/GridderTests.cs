using MultiBeamClean.Gridding;

namespace MultiBeamClean.Tests.Gridding;

public class GridderTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 56)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_image_matches_the_direct_sum_to_the_accuracy_asked_for(int seed)
    {
        var test = new Case(seed);
        float[][] images = test.Grid(Job.Default);
        for (int term = 0; term < images.Length; term++)
        {
            Sample[] samples = test.SamplesTimes(term);
            double errors = 0, squares = 0;
            foreach (int pixel in Enumerable.Range(0, 300).Select(_ => test.Random.Next(images[term].Length)))
            {
                double expected = DirectSum.Dirty(samples, test.Geometry.LOf(pixel % test.Geometry.Width), test.Geometry.MOf(pixel / test.Geometry.Width));
                errors += Math.Pow(images[term][pixel] - expected, 2);
                squares += expected * expected;
            }

            Assert.InRange(Math.Sqrt(errors / squares), 0, test.Accuracy);
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_gridder_is_the_degridders_adjoint(int seed)
    {
        var test = new Case(seed);
        float[][] models = [.. test.Terms.Select(_ => Enumerable.Range(0, test.Geometry.PixelCount).Select(_ => test.Random.NextSingle() - 0.5f).ToArray())];
        double[] products = [.. test.Grid(Job.Default).Zip(models).SelectMany(pair => pair.First.Zip(pair.Second, (a, b) => (double)a * b))];
        double inVisibilities = 0;
        using Gridder gridder = test.Sampling.NewGridder(test.Memory);
        test.Samples.ForEachChunk(test.Memory, Job.Default, chunk =>
        {
            var negated = new ComplexFloat[chunk.Data.Length];
            gridder.Subtract(chunk, SampleGrid.OrderOf(chunk, gridder.Layout, Job.Default), negated, test.Terms, term => models[term], Job.Default);
            for (int at = 0; at < chunk.SampleCount; at++)
            {
                inVisibilities -= chunk.ImagingWeights[at] * (((double)negated[at].Real * chunk.Data[at].Real) + ((double)negated[at].Imaginary * chunk.Data[at].Imaginary));
            }
        });

        // Only rounding separates the two, though the taper's correction magnifies it at loose accuracies.
        Assert.Equal(products.Sum(), inVisibilities / test.Set.SampleCount, Math.Max(1e-5, test.Accuracy / 10) * Math.Sqrt(products.Sum(product => product * product)));
    }

    [Fact]
    public void The_cases_take_every_way_of_correcting_the_w_term()
    {
        var ways = Seeds.Select(seed => new Case(seed.Data)).Select(test => WPlanes.Plan(test.Sampling.Layout, test.Samples.Extent.MaxW, test.Accuracy)).CountBy(planes => planes.GetType()).ToList();
        Assert.Equal(3, ways.Count(way => way.Value >= 5));
    }

    [Fact]
    public void The_bits_do_not_depend_on_the_number_of_threads()
    {
        var test = new Case(5);
        Assert.Equal(test.Grid(new Job { ThreadCount = 1 }), test.Grid(new Job { ThreadCount = 3 }));
    }

    private sealed class Case
    {
        public Case(int seed)
        {
            Random = new Random(seed);
            Accuracy = new[] { 1e-5, 1e-3, 1e-5, 1e-6 }[seed % 4];
            int size = Random.Next(16, 130);
            double halfField = new[] { 1e-4, 0.02, 0.4 }[seed % 3], cell = 2 * halfField / size, swingRadians = Math.Pow(10, (4 * Random.NextDouble()) - 2.5);
            swingRadians = seed < 48 ? swingRadians : 30 + (20 * (seed - 48));
            Set = RandomData.Visibilities(seed, Random.Next(20, 150), Random.Next(1, 12), 0.499 / cell * (seed % 5 == 0 ? 0.05 : 1), swingRadians / (Math.PI * halfField * halfField));
            Geometry = new ImageGeometry(size, size, Angle.FromRadians(cell), Set.PhaseCentre);

            // Some cases stream the samples, and some have room for a single grid.
            Memory = new MemoryPlan(seed % 7 < 2 ? 1 : long.MaxValue, seed % 5 == 1 ? 1 : 1L << 30, 0);
            Samples = new WeightedSamples(Set, Geometry, Weighting.Natural, 0, Memory, Job.Default);
            Sampling = new SampleGrid(Samples, Accuracy);
            double[] Noise(int count) => [.. Enumerable.Range(0, count).Select(_ => Random.NextDouble() - 0.5)];
            Terms = [.. Enumerable.Range(0, seed % 8 == 0 ? 11 : 2).Select(_ => new SampledTerm(Noise(Set.IntegrationCount), Noise(Set.Survey.FrequenciesHz.Length)))];
        }

        public Random Random { get; }

        public double Accuracy { get; }

        public VisibilitySet Set { get; }

        public ImageGeometry Geometry { get; }

        public MemoryPlan Memory { get; }

        public WeightedSamples Samples { get; }

        public SampleGrid Sampling { get; }

        public SampledTerm[] Terms { get; }

        public Sample[] SamplesTimes(int term) => [.. DirectSum.Samples(Set.Source).Select(sample =>
        {
            float factor = (float)(Terms[term].OverTime[Array.IndexOf(Set.Survey.TimesMjd, sample.TimeMjd)] * Terms[term].OverChannels[Array.IndexOf(Set.Survey.FrequenciesHz, sample.FrequencyHz)]);
            return sample with { Value = new ComplexFloat(sample.Value.Real * factor, sample.Value.Imaginary * factor) };
        })];

        public float[][] Grid(Job job)
        {
            float[][] images = [.. Terms.Select(_ => new float[Geometry.PixelCount])];
            using Gridder gridder = Sampling.NewGridder(Memory);
            Samples.ForEachChunk(Memory, job, chunk => gridder.AddImages(chunk, new CellOrder(chunk, gridder.Layout, job), chunk.Data, Terms, images, 1.0 / Set.SampleCount, job));
            return images;
        }
    }
}
