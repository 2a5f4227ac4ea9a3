using System.Numerics;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;
using MultiBeamClean.Variability;

namespace MultiBeamClean.Calibration;

/// <summary>The logarithm of a factor on every visibility at each time, with its one-sigma errors.</summary>
internal sealed record CommonFactor(double[] Logs, double[] Errors, double Parameters, double Evidence);

/// <summary>
/// A gain common to all antennas changes every source alike, and nothing else tells it from a source's own change. So
/// the brightest sources, and the rest of the sky as one, are measured apart as witnesses. A factor is taken only if
/// they bear it out, and it is solved with those that have a change of their own left free.
/// </summary>
internal sealed class CommonGain
{
    private const int MostSources = 5;

    // Two witnesses agree if they differ by no more than noise, or by less than this share of their change.
    private const double AgreementShare = 0.3;

    // Before anything is known, a common factor is within about a third of one.
    private const double PriorVariance = 0.1;

    // Flares change by more than this more often than telescopes do, so it takes two sources to show such a factor.
    private const double DeepRms = 0.15;

    private readonly double[] timesMjd;

    // [witness][time]: its flux in the uncorrected data over its mean, less one, and the inverse variance of that.
    private readonly double[][] changes, weights;

    // [time]: the inverse of the covariance of those changes.
    private readonly double[][][] precisions;

    // [time]: that times the changes, less what errors of the steady fluxes explain.
    private readonly double[][] pulls;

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
        precisions = new double[sums.Length][][];
        foreach ((int time, double[] own) in all.Chunk(Witnesses.SumCount(count)).Index())
        {
            double applied = Math.Exp(2 * shared[time]);
            ((double Change, double Weight)[] each, precisions[time]) = Witnesses.Solve(own, count, whiteVariance);
            foreach ((int witness, (double change, double weight)) in each.Index())
            {
                double fitted = witness == sources.Length ? 1
                    : sources[witness].Sum(part => part.CoefficientsAt(time)[0])
                        / sources[witness].Sum(part => part.Coefficients[0]);
                (changes[witness][time], weights[witness][time]) = (applied * (fitted + change), weight);
            }
        }

        for (int witness = 0; witness < count; witness++)
        {
            double mean = Vectors.Dot(changes[witness], weights[witness]) / weights[witness].Sum();
            changes[witness] = Array.ConvertAll(changes[witness], flux => mean > 0 ? (flux / mean) - 1 : 0);
        }

        double[][] byTime = Vectors.Transpose(changes);
        double[] errors =
            new GramFactor([.. changes.Select((_, row) => Total(precisions.Select(one => one[row])))], 1e-6)
            .Solve(Total(precisions.Zip(byTime, Vectors.Multiply)));
        pulls = [.. precisions.Zip(byTime, (own, change) => Vectors.Multiply(own, Vectors.Sum(change, -1, errors)))];
    }

    private double[] Together => [.. changes.Select(_ => 1.0)];

    /// <summary>Null if the sources share no change.</summary>
    public CommonFactor? Solve()
    {
        if ((Dissenters() ?? BesideOneSource()) is not { } free)
        {
            return null;
        }

        (double[] means, double[] total) = Series([.. free.Select(Alone), Together]);
        Complex[] values = Array.ConvertAll(means, mean => (Complex)mean);
        var smoother = new WalkSmoother(WalkSmoother.StepsOf(timesMjd), PriorVariance, 1);
        (double rate, double evidence) = smoother.Choose(values, total);
        if (evidence < Objective.PriceOf(1) || IsOutweighed(SignificantRms(means, total)))
        {
            return null;
        }

        // Dividing by less than a twentieth would turn a dropout into interference.
        (Complex[] smooth, double[] variances, double parameters) = smoother.Smooth(values, total, rate);
        double[] logs = Array.ConvertAll(smooth, change => Math.Log(Math.Max(0.05, 1 + change.Real)));
        return new CommonFactor(logs, Array.ConvertAll(variances, Math.Sqrt), parameters, evidence);
    }

    private static double[] Total(IEnumerable<double[]> vectors) =>
        vectors.Aggregate((sum, next) => Vectors.Sum(sum, 1, next));

    private double[] Alone(int witness) => [.. changes.Select((_, other) => other == witness ? 1.0 : 0)];

    // A flare drags its own sidelobes along as a second witness. So all that could show a factor are polled.
    private bool IsOutweighed(double factorRms)
    {
        double[] sizes = [.. changes.Zip(weights).SkipLast(1)
            .Where(one => factorRms * factorRms * one.Second.Sum() > Objective.PriceOf(1, pulls.Length))
            .Select(one => SignificantRms(one.First, one.Second) / factorRms)];
        (int alike, int steady) =
            (sizes.Count(size => size is > 0.5 and < 2), sizes.Count(size => size < AgreementShare));
        return steady >= Math.Max(1, alike) || (factorRms > DeepRms && alike < 2);
    }

    // The witnesses that do not share a change, if more share it than stay steady.
    private int[]? Dissenters()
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
            int against = all.Except(agreeing).Count(other => sizes[other] < AgreementShare * sizes[leader]);
            best = votes > Math.Max(1, against) && votes > best.Intersect(changing).Count() ? agreeing : best;
        }

        return best.Length > 0 ? [.. all.Except(best)] : null;
    }

    // The parts of one resolved source are hard to measure apart, and so to poll. There a factor beside one free source
    // must explain more than two free sources do, or the rest alone, and most of what is left for all to explain.
    private int[]? BesideOneSource()
    {
        int[] sources = [.. Enumerable.Range(0, changes.Length - 1)];
        if (sources.Length < 2)
        {
            return null;
        }

        int free = sources.MaxBy(one => GainOf(Alone(one), Together));
        double rival = sources.Select(other => GainOf(Alone(free), Alone(other))).Append(GainOf(Alone(sources.Length)))
            .Append((GainOf(Alone(free)) + GainOf(Vectors.Identity(changes.Length))) / 2).Max();
        return GainOf(Alone(free), Together) - rival > Objective.PriceOf(1, pulls.Length) - pulls.Length
            ? [free] : null;
    }

    // The χ² that some ways of changing explain when they are free at every time, beyond what noise would give them.
    private double GainOf(params double[][] ways) =>
        FitsOf(ways).Sum(one => Vectors.Dot(one.Pull, one.Factor.Solve(one.Pull)) - one.Factor.Kept.Length);

    // The change in the last way at each time, with the others free, and its inverse variance.
    private (double[] Values, double[] Weights) Series(double[][] ways)
    {
        (var fits, double[] last) = (FitsOf(ways).ToArray(), Vectors.Identity(ways.Length)[^1]);
        return (
            Array.ConvertAll(fits, one => one.Factor.Solve(one.Pull)[^1]),
            Array.ConvertAll(fits, one => one.Factor.Solve(last)[^1] is > 0 and double variance ? 1 / variance : 0));
    }

    private IEnumerable<(GramFactor Factor, double[] Pull)> FitsOf(
        double[][] ways) => precisions.Zip(pulls, (own, pull) =>
        (new GramFactor(Vectors.Multiply(Vectors.Multiply(ways, own), Vectors.Transpose(ways)), 1e-4),
            Vectors.Multiply(ways, pull)));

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

    // They are compared on the timescale of their difference, which quick errors that they share would otherwise hide.
    private bool Agree(int a, int b)
    {
        double[] both = [.. weights[a].Zip(weights[b], (x, y) => x > 0 && y > 0 ? x * y / (x + y) : 0)];
        if (Significant(Vectors.Sum(changes[a], -1, changes[b]), both) is not { } difference)
        {
            return true;
        }

        double[] means = [.. Enumerable.Range(0, both.Length).GroupBy(time => difference.Bins[time]).SelectMany(bin =>
            Enumerable.Repeat(
                bin.Sum(time => both[time] * changes[a][time]) / (bin.Sum(time => both[time]) + double.Epsilon),
                bin.Count()))];
        return Rms(difference.Template, both) <= AgreementShare * Rms(means, both);
    }

    private static double Rms(double[] values, double[] ownWeights) =>
        Math.Sqrt(Vectors.Dot(Vectors.Product(values, values), ownWeights) / ownWeights.Sum());

    private double SignificantRms(double[] values, double[] ownWeights) =>
        Significant(values, ownWeights) is { } found ? Rms(found.Template, ownWeights) : 0;

    private Detection? Significant(double[] values, double[] ownWeights) =>
        new VariabilityTest(timesMjd, ownWeights).Run(values, 1) is var found
            && found.LogProbability <= Math.Log(Objective.FalseAlarmRate) ? found : null;
}
