using MultiBeamClean.Bases;
using MultiBeamClean.Gridding;

namespace MultiBeamClean.Beams;

/// <summary>The terms that are gridded: products of the two axes' orthonormal functions, in the user's order.</summary>
internal sealed class WorkingBasis
{
    public WorkingBasis(BoundBasis bound, WeightedSamples samples, MemoryPlan memory, Job job, WorkingBasis? sameFrequencies = null)
    {
        Bound = bound;
        Time = new AxisFunctions(bound.OverTimes(), samples.TimeWeights);
        Frequency = sameFrequencies?.Frequency ?? new AxisFunctions(bound.OverChannels(samples.Set.Survey.FrequenciesHz), samples.ChannelWeights);
        Moments = sameFrequencies?.Moments ?? new TimeMoments(samples, Frequency.Functions, MomentWeight.Imaging, memory, job);
        Pairs = [.. from q in Enumerable.Range(0, Time.Functions.Length) from p in Enumerable.Range(0, Frequency.Functions.Length) select (p, q)];
    }

    public BoundBasis Bound { get; }

    public AxisFunctions Time { get; }

    public AxisFunctions Frequency { get; }

    public TimeMoments Moments { get; }

    public (int P, int Q)[] Pairs { get; }

    public SampledTerm Sampled(int term) => new(Time.Functions[Pairs[term].Q], Frequency.Functions[Pairs[term].P]);

    /// <summary>The weighted mean of each product of two terms.</summary>
    public double[][] Gram(Job job)
    {
        double[][] gram = Vectors.Zeros<double>(Pairs.Length, Pairs.Length);
        job.For(Pairs.Length, row =>
        {
            (int p, int q) = Pairs[row];
            double[][] weighted = [.. Enumerable.Range(0, Frequency.Functions.Length).Select(other => Vectors.Product(Time.Functions[q], Moments[p, other]))];
            gram[row] = Array.ConvertAll(Pairs, other => Vectors.Dot(weighted[other.P], Time.Functions[other.Q]) / Moments.Total);
        });
        return gram;
    }

    /// <summary>How these terms stand to the user's.</summary>
    public TermOrigins Origins()
    {
        BasisSet basis = Bound.Basis;
        int[] userTerms = Array.ConvertAll(Pairs, pair => (Time.Kept[pair.Q] * basis.FrequencyTermCount) + Frequency.Kept[pair.P]);
        double[][] coordinates = Array.ConvertAll(userTerms, term => Array.ConvertAll(Pairs, pair =>
            Time.Coordinates[term / basis.FrequencyTermCount][pair.Q] * Frequency.Coordinates[term % basis.FrequencyTermCount][pair.P]));
        double[] means = Array.ConvertAll(Pairs, pair => Vectors.Dot(Time.Functions[pair.Q], Moments[pair.P, 0]) / Moments.Total);
        return new TermOrigins(basis.TermNames, userTerms, coordinates, means, basis.FrequencyTermCount);
    }
}

/// <param name="UserTerms">The user's term that each working term came from.</param>
/// <param name="Coordinates">Those user's terms as sums of working terms.</param>
/// <param name="Means">B(0) / B_0(0) for each working term.</param>
/// <param name="SteadyTermCount">How many of the user's first terms do not change with time.</param>
internal sealed record TermOrigins(IReadOnlyList<string> Names, int[] UserTerms, double[][] Coordinates, double[] Means, int SteadyTermCount);
