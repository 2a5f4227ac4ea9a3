using MultiBeamClean.Measurement;
using MultiBeamClean.Model;

namespace MultiBeamClean.Variability;

/// <summary>Measures components under natural weights, for the least noise, and states what each would claim.</summary>
internal sealed class Claims(MeasurementOperator data, Explanation model, RestoringBeam beam, double whiteVariance,
    Job job)
{
    // A place or size that is wrong by a fiftieth of a beam leaves about this share of a change, this near to it.
    public const double EchoWidths = 3;
    private const double EchoShare = 0.02;

    // Errors of calibration seldom leave more than a tenth of the sky in one place.
    private const double BrightRatio = 10;

    // Steady structure this many beams away can mimic a change at a position.
    private const double StructureWidths = 3;

    // A flux that is mostly below this share of its peak has come from nothing, as far as a gain is concerned.
    private const double LeastGain = 0.02;

    /// <summary>That each component varies. One that has a variation is taken to be in the model.</summary>
    public Claim[] OfVariation(IReadOnlyList<(Component Component, double Trials)> candidates)
    {
        if (candidates.Count == 0)
        {
            return [];
        }

        double[][] spectra = data.Functions.Spectra();
        Emitter[] emitters = [.. candidates.Select(one => Emitter.Like(one.Component, Emitter.OneJansky))];
        ProbeSums sums = SourceProbe.Measure(data, model, emitters, spectra[..1], natural: true, job);
        var claims = new Claim[candidates.Count];
        job.For(claims.Length, at => claims[at] =
            OfVariation(candidates[at].Component, candidates[at].Trials, sums.Sources[at], sums));
        return claims;
    }

    /// <summary>
    /// That a source of the model moves, against its staying where it is at the mean time of its flux.
    /// </summary>
    /// <param name="chiSquared">Of its velocity, against white noise.</param>
    public Claim OfMotion(Component source, double trials, double chiSquared)
    {
        Emitter moving = data.Functions.EmitterOf(source);
        double[] hours = Motion.HoursOf(data.Set.Survey.TimesMjd);
        double[] weights =
            [.. data.Samples.TimeWeights.Select(
                (weight, time) => weight * Math.Pow(source.CoefficientsAt(time)[0], 2))];
        (double l, double m) = source.PositionAt(Vectors.Dot(weights, hours) / weights.Sum());
        Emitter still =
            Scaled(moving, -1) with { L = l, M = m, Motion = source.Motion with { LPerHour = 0, MPerHour = 0 } };

        // Motion shows in the change from one half of the track to the other, or from one beam's crossing to the next.
        double widths =
            Math.Sqrt(beam.SquaredWidths(source.Motion.LPerHour, source.Motion.MPerHour)) * (hours[^1] - hours[0]);
        var hypothesis = new Hypothesis(source, [moving, still], IsInModel: true,
            VariabilityTest.EvenBins(hours.Length, 4 + (int)Math.Min(60, 2 * widths)));
        return new Claim(hypothesis, trials, inflation => Statistics.LogChiSquaredTail(chiSquared / inflation, 2))
        {
            Verdict = Verdict.Moving,
            ReachesZero = true,
            IsEcho = IsEcho(source, source.StrengthJy),
            IsAmongStructure = IsAmongStructure(source, model.Sky, beam),
        };
    }

    /// <summary>Whether a model has resolved emission near enough to a place to mimic a change there.</summary>
    public static bool IsAmongStructure(Component place, SkyModel sky, RestoringBeam beam) => Array.Exists(
        sky.Pixels,
        pixel => beam.SquaredWidths(pixel.L - place.L, pixel.M - place.M) < StructureWidths * StructureWidths);

    private static Emitter Scaled(Emitter emitter, float factor) => emitter with
    {
        Spectrum = (time, first, fluxesJy) =>
        {
            emitter.Spectrum(time, first, fluxesJy);
            System.Numerics.Tensors.TensorPrimitives.Multiply(fluxesJy, factor, fluxesJy);
        },
    };

    private Claim OfVariation(Component candidate, double trials, SourceSums own, ProbeSums all)
    {
        (double[] weights, double[] overlaps, double[]? curve) =
            (own.Weights(), own.Real(0), candidate.Variation?.Curves[0]);
        double[] valuesJy =
            [.. weights.Select((weight, time) => (curve?[time] ?? 0) + (weight > 0 ? overlaps[time] / weight : 0))];

        // An integration that is noisier than the others, even with the candidate taken out, counts for less.
        double[] variances = [.. weights.Select((weight, time) => weight > 0 && all.Counts[time] > 1
            ? (all.Power[time] - (overlaps[time] * overlaps[time] / weight)) / ((2 * all.Counts[time]) - 1)
                : double.NaN)];
        double usual = double.MaxNumber(whiteVariance, Statistics.Median(variances)), sigmas =
            Math.Sqrt(Objective.PriceOf(weights.Length));
        weights = [.. weights.Select((weight, time) =>
            variances[time] > usual * (1 + (sigmas / Math.Sqrt(all.Counts[time])))
                ? weight * usual / variances[time]
                : weight)];
        var test = new VariabilityTest(data.Set.Survey.TimesMjd, weights);
        Detection detection = test.Run(valuesJy, whiteVariance);
        double[] changeJy = curve ?? detection.Template;
        Emitter signal = curve is null
            ? Emitter.Like(candidate, (time, _, fluxesJy) => fluxesJy.Fill((float)changeJy[time]))
            : data.Functions.EmitterOf(candidate with { Coefficients = new double[candidate.Coefficients.Length] });
        double steadyJy = SteadyFluxAt(candidate);
        double[] fluxesJy = [.. changeJy.Where((_, time) => weights[time] > 0)
            .Select(change => Math.CopySign(1, steadyJy) * (steadyJy + change)).DefaultIfEmpty()];
        double rmsJy = Math.Sqrt(
            Vectors.Dot(Vectors.Product(changeJy, changeJy), weights) / Math.Max(double.Epsilon, weights.Sum()));
        return new Claim(
            new Hypothesis(candidate, [signal], curve is not null, detection.Bins),
            trials,
            inflation => inflation == 1
                ? detection.LogProbability
                : test.Run(valuesJy, whiteVariance * inflation).LogProbability)
        {
            Change = new Variation([changeJy], [new double[changeJy.Length]], "the change that the test found", rmsJy),
            IsEcho = IsEcho(candidate, rmsJy),
            IsNegative = IsNegative(Array.ConvertAll(changeJy, change => steadyJy + change), weights, rmsJy),
            Depth = rmsJy / Math.Abs(steadyJy),

            // A dropout takes a steady source to zero too, but for less than half of the time.
            ReachesZero = Statistics.Median(fluxesJy) < LeastGain * fluxesJy.Max()
                || fluxesJy.Min() < -fluxesJy.Max() / 4,
            IsAmongStructure = IsAmongStructure(candidate, model.Sky, beam),
        };
    }

    // Without a far brighter sky to leave such errors, the data may be ones from which a model was subtracted.
    private bool IsNegative(double[] fluxesJy, double[] weights, double changeJy) =>
        !data.Set.IsSigned
        && fluxesJy.Zip(weights, (flux, weight) => weight * flux * Math.Abs(flux)).Sum()
            < -weights.Sum() * changeJy * changeJy / 4
        && model.Sky.Components().Sum(one => one.Coefficients[0]) > BrightRatio * changeJy;

    // Next to a source that varies or moves, the errors of its fitted place, size and spectrum change with it.
    private bool IsEcho(Component place, double changeJy) => Array.Exists(model.Sky.Sources, other =>
        EchoShare * (other.Motion.Moves ? other.StrengthJy : other.Variation?.RmsJy) > changeJy
        && (other.L, other.M) != (place.L, place.M)
        && other.WidthsFrom(place, beam, data.Set.SpanHours).Min() < EchoWidths);

    private double SteadyFluxAt(Component place) =>
        model.Sky.Components().Sum(other => other.Coefficients[0] * beam.ValueAt(other.L - place.L, other.M - place.M));
}
