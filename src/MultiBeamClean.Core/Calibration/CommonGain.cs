using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;
using MultiBeamClean.Variability;

namespace MultiBeamClean.Calibration;

/// <summary>The logarithm of a factor on every visibility at each time, with its one-sigma errors.</summary>
internal sealed record CommonFactor(double[] Logs, double[] Errors, double Parameters, double Evidence);

/// <summary>
/// A gain common to all antennas changes every source alike, and nothing else tells it from a source's own change. So
/// the brightest sources, and the rest of the sky as one, are measured apart as witnesses. A factor is taken only if
/// more of them share it than stay steady, and it is solved from those alone.
/// </summary>
internal sealed class CommonGain
{
    private const int MostSources = 5;

    // Two witnesses agree if they differ by no more than noise, or by less than this share of their change.
    private const double AgreementShare = 0.3;

    // Before anything is known, a common factor is within about a third of one.
    private const double PriorVariance = 0.1;

    private readonly double[] timesMjd;

    // [witness][time]: its flux in the uncorrected data over its mean, less one, and the inverse variance of that.
    private readonly double[][] changes, weights;

    public CommonGain(MeasurementOperator data, Explanation model, RestoringBeam beam, double whiteVariance, Job job)
    {
        timesMjd = data.Set.Survey.TimesMjd;
        Component[][] sources = BrightestSources(model.Sky, beam);
        Emitter[][] steady = Array.ConvertAll(
            sources, parts =>
                Array.ConvertAll(parts, part => data.Functions.EmitterOf(part with { Variation = null })));

        // The rest is the model without those, and without anything else whose flux is free.
        IEnumerable<Component> apart = sources.SelectMany(parts => parts)
            .Union(model.Sky.Sources.Where(source => source.Variation is not null));
        Emitter[] taken = [.. apart.Select(data.Functions.EmitterOf)];
        int count = sources.Length + 1;
        double[][] sums = Vectors.Zeros<double>(timesMjd.Length, Witnesses.SumCount(count));
        MeasurementEquation equation = data.EquationOf(model);
        Range[] parts = [.. Enumerable.Range(0, equation.PartCount).Select(equation.TimesOf)];
        data.ForEachSlice(
            model, natural: true, parts, sum => new Witnesses(sum, model.Instrument.Gains, steady, taken, sums), job);
        double[] all = [.. sums.SelectMany(one => one)];
        data.Set.Processes.Sum(all);

        double[] shared = model.Instrument.Gains?.SharedLogs() ?? new double[sums.Length];
        (changes, weights) = (Vectors.Zeros<double>(count, sums.Length), Vectors.Zeros<double>(count, sums.Length));
        foreach ((int time, double[] own) in all.Chunk(Witnesses.SumCount(count)).Index())
        {
            double applied = Math.Exp(2 * shared[time]);
            foreach ((int witness, (double change, double weight)) in Witnesses.Solve(own, count, whiteVariance)
                .Index())
            {
                double fitted = witness == sources.Length ? 1
                    : sources[witness].Sum(part => part.CoefficientsAt(time)[0])
                        / sources[witness].Sum(part => part.Coefficients[0]);
                (changes[witness][time], weights[witness][time]) = ((applied * (fitted + change)) - 1, weight);
            }
        }

        for (int witness = 0; witness < count; witness++)
        {
            double mean = Vectors.Dot(changes[witness], weights[witness]) / weights[witness].Sum();
            changes[witness] = Array.ConvertAll(changes[witness], change => double.IsFinite(mean) ? change - mean : 0);
        }
    }

    /// <summary>Null if the sources share no change.</summary>
    public CommonFactor? Solve()
    {
        int[] all = [.. Enumerable.Range(0, changes.Length)];
        double[] sizes = Array.ConvertAll(all, witness => SignificantRms(changes[witness], weights[witness]));
        int[] changing = Array.FindAll(all, witness => sizes[witness] > 0);
        int[] best = [];
        foreach (int leader in changing)
        {
            int[] agreeing = Array.FindAll(all, other => other == leader || Agree(leader, other));

            // A witness can agree by being too faint to tell. It then has no vote, whatever else it does.
            int votes = agreeing.Count(other => sizes[other] > sizes[leader] / 2 && sizes[other] < 2 * sizes[leader]);
            int against = all.Except(agreeing).Except(changing).Count();
            best = votes > Math.Max(1, against) && votes > best.Intersect(changing).Count() ? agreeing : best;
        }

        double[] total = [.. timesMjd.Select((_, time) => best.Sum(witness => weights[witness][time]))];
        Complex[] means = [.. total.Select((weight, time) => weight > 0
            ? (Complex)(best.Sum(witness => weights[witness][time] * changes[witness][time]) / weight)
            : 0)];
        var smoother = new WalkSmoother(WalkSmoother.StepsOf(timesMjd), PriorVariance, 1);
        (double rate, double evidence) = smoother.Choose(means, total);
        if (evidence < Objective.PriceOf(1))
        {
            return null;
        }

        // Dividing by less than a twentieth would turn a dropout into interference.
        (Complex[] smooth, double[] variances, double parameters) = smoother.Smooth(means, total, rate);
        double[] logs = Array.ConvertAll(smooth, change => Math.Log(Math.Max(0.05, 1 + change.Real)));
        return new CommonFactor(logs, Array.ConvertAll(variances, Math.Sqrt), parameters, evidence);
    }

    // Each is the compact components within a beam of a peak. A source whose mean is near zero cannot show a factor.
    private static Component[][] BrightestSources(SkyModel model, RestoringBeam beam)
    {
        const int MostParts = 12;
        double Distance(Component a, Component b) => beam.SquaredWidths(a.L - b.L, a.M - b.M);
        List<Component> left = [.. model.Components()
            .Where(one => one.Pixel < 0 || one.Shape is PointShape)
            .Where(one => Math.Abs(one.Coefficients[0]) > one.StrengthJy / 2)
            .OrderByDescending(one => Math.Abs(one.Coefficients[0]))];
        List<Component[]> sources = [];
        while (left is [var peak, ..] && sources.Count < MostSources)
        {
            sources.Add([.. left.Where(one => Distance(one, peak) < 1).Take(MostParts)]);
            left.RemoveAll(one => Distance(one, peak) < 4);
        }

        return [.. sources];
    }

    private bool Agree(int a, int b)
    {
        double[] both = [.. weights[a].Zip(weights[b], (x, y) => x > 0 && y > 0 ? x * y / (x + y) : 0)];
        double differenceRms = SignificantRms(Vectors.Sum(changes[a], -1, changes[b]), both);
        return differenceRms <= AgreementShare * SignificantRms(changes[a], weights[a]);
    }

    private double SignificantRms(double[] values, double[] ownWeights)
    {
        Detection found = new VariabilityTest(timesMjd, ownWeights).Run(values, 1);
        return found.LogProbability > Math.Log(Objective.FalseAlarmRate) ? 0
            : Math.Sqrt(Vectors.Dot(Vectors.Product(found.Template, found.Template), ownWeights) / ownWeights.Sum());
    }

    /// <summary>
    /// Sums, at each time, the products of the witnesses' visibilities and the residual with each other.
    /// </summary>
    private sealed unsafe class Witnesses(
        DirectSum sum, GainTable? gains, Emitter[][] steady, Emitter[] taken, double[][] sums) : ISliceConsumer
    {
        private readonly RowSums rows = new(sum, gains);
        private readonly NativeBuffer<Floats> memory = new(2L * steady.Length * sum.Slice.Capacity);

        /// <summary>A square matrix with the residual last, and then the number of samples.</summary>
        public static int SumCount(int witnessCount) => ((witnessCount + 1) * (witnessCount + 1)) + 1;

        /// <summary>The share by which each witness should be brighter, and the inverse variance of that.</summary>
        public static (double Change, double Weight)[] Solve(double[] sums, int count, double whiteVariance)
        {
            double[][] matrix = [.. sums[..^1].Chunk(count + 1)];
            double[] gradient = matrix[count][..count];

            // A rest that is nothing but rounding is left out.
            double least = 1e-8 * matrix[0][0];
            var factor = new GramFactor(
                [.. matrix[..count].Select((row, at) => row[at] > least ? row[..count] : new double[count])], 1e-4);
            double[] changes = factor.Solve(gradient);
            double left = (matrix[count][count] - Vectors.Dot(changes, gradient)) / ((2 * sums[^1]) - count);
            double variance = double.MaxNumber(whiteVariance, left);
            return [.. Vectors.Identity(count).Select((unit, at) =>
                (changes[at], factor.Solve(unit)[at] is > 0 and double own ? 1 / (own * variance) : 0))];
        }

        [MethodImpl(Simd.Hot)]
        public void Add(int part)
        {
            TimeSlice slice = sum.Slice;
            int count = steady.Length + 2;
            Floats** real = stackalloc Floats*[count], imaginary = stackalloc Floats*[count];
            for (int at = 0; at < steady.Length; at++)
            {
                real[at] = memory.Pointer + (2 * at * slice.Capacity);
                imaginary[at] = real[at] + slice.Capacity;
                new Span<Floats>(real[at], 2 * slice.Capacity).Clear();
                sum.Add(steady[at], 1, real[at], imaginary[at]);
            }

            rows.LoadModel();
            sum.Add(taken, -1, rows.ModelReal, rows.ModelImaginary);
            real[count - 2] = rows.ModelReal;
            imaginary[count - 2] = rows.ModelImaginary;
            real[count - 1] = slice.Real;
            imaginary[count - 1] = slice.Imaginary;
            double[] own = sums[slice.Time];
            for (int row = 0; row < count; row++)
            {
                for (int column = 0; column <= row; column++)
                {
                    Floats total = default;
                    for (int at = 0, end = slice.VectorCount; at < end; at++)
                    {
                        Floats product =
                            Simd.Fma(real[row][at], real[column][at], imaginary[row][at] * imaginary[column][at]);
                        total = Simd.Fma(slice.Weights[at], product, total);
                    }

                    own[(column * count) + row] = own[(row * count) + column] += Vector256.Sum(total);
                }
            }

            for (int at = 0; at < slice.VectorCount; at++)
            {
                own[^1] += Vector256.Sum(Vector256.GreaterThan(slice.Weights[at], Floats.Zero) & Floats.One);
            }
        }

        public void Dispose()
        {
            rows.Dispose();
            memory.Dispose();
        }
    }
}
