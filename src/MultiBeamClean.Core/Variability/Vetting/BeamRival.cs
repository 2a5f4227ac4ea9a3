using MultiBeamClean.Instrument;
using MultiBeamClean.Measurement;
using MultiBeamClean.Model;

namespace MultiBeamClean.Variability;

/// <summary>
/// Rejects a change that an error of the primary beam explains: a few harmonics of the parallactic angle, no deeper
/// than a beam can make them at that distance from its centre. A beam acts on every source, so the other sources of
/// the field say how large its errors are, and where they are steady it explains nothing.
/// </summary>
internal sealed class BeamRival(MeasurementOperator data, Explanation model, double whiteVariance, Job job)
{
    // One sigma of a real dish: its pointing error and squint in beam widths, and its departure from roundness.
    private const double PointingWidths = 0.015, Ellipticity = 0.04;

    // One sigma of any harmonic's depth. It is reached in sidelobes, which only a dish of known size can place.
    private const double DeepestInSidelobes = 0.5, DeepestOtherwise = 0.06;

    // The half-power width of a tapered dish in wavelengths over its diameter, and the largest dish of any array
    // whose antennas stand close together.
    private const double WidthFactor = 1.15, LargestDishMetres = 45;

    // Four harmonics at one frequency follow a real beam to about a tenth of its swing.
    private const double InexactShare = 0.1;

    private const int Harmonics = 4, MostWitnesses = 48;

    // The multiples of those errors among which the field chooses.
    private static readonly double[] Scales = [.. Enumerable.Range(0, 24).Select(step => double.Exp2(-step / 2.0))];

    /// <summary>The findings, with those rejected that the beam explains.</summary>
    public Finding[] Judge(Claim[] claims, Finding[] findings)
    {
        VisibilitySet set = data.Set;
        int[] open = [.. Enumerable.Range(0, claims.Length)
            .Where(at => findings[at].IsSky && claims[at].Change is not null)];
        double[] angles = open.Length == 0 ? [] : BeamRequest.AnglesOf(set);
        if (angles.Distinct().Count() < 2)
        {
            return findings;
        }

        Func<Component, double[]> depthsOf = Depths(set);
        double ReachJy(Component place) => Math.Abs(SteadyJy(place)) * depthsOf(place).Sum();
        open = Array.FindAll(open, at => claims[at].Change!.RmsJy < 4 * ReachJy(claims[at].Hypothesis.Candidate));
        if (open.Length == 0)
        {
            return findings;
        }

        Component[] witnesses = [.. model.Sky.Sources.OrderByDescending(ReachJy).Take(MostWitnesses)];
        Component[] places = [.. open.Select(at => claims[at].Hypothesis.Candidate), .. witnesses];
        Emitter[] emitters = Array.ConvertAll(places, place => Emitter.Like(place, Emitter.OneJansky));
        ProbeSums sums = SourceProbe.Measure(data, model, emitters, data.Functions.Spectra()[..1], natural: true, job);
        double variance = Math.Max(whiteVariance, sums.Power.Sum() / (2 * sums.Counts.Sum()));
        double[][] harmonics = BeamModulation.HarmonicsOf(angles, Harmonics);
        Curve[] curves = [.. places.Zip(sums.Sources, (place, own) =>
            new Curve(place, own, variance, harmonics, Vectors.Scaled(depthsOf(place), SteadyJy(place))))];
        double[][] votes = Array.ConvertAll(curves[open.Length..], VoteOf);
        Finding[] judged = [.. findings];
        foreach ((int at, Curve curve) in open.Zip(curves))
        {
            double[][] others = [.. votes.Where((_, witness) => Nearness(witnesses[witness], curve.Place) < 0.5)];
            double[] total = [.. Scales.Select((_, scale) => others.Sum(vote => vote[scale]))];

            // The largest errors that the other sources allow, at two sigma.
            double largest = Scales[Array.FindIndex(total, logLikelihood => logLikelihood >= total.Max() - 2)];
            judged[at] = Judge(findings[at], curve, largest);
        }

        return judged;
    }

    // The log likelihood of each scale. A source may vary by itself, which limits what any one of them can say.
    private static double[] VoteOf(Curve curve)
    {
        double[] evidence = Array.ConvertAll(Scales, scale => curve.Fit(scale).LogEvidence);
        double best = evidence.Max();
        return Array.ConvertAll(evidence, value => Math.Log(Math.Exp(value - best) + Objective.FalseAlarmRate));
    }

    private Finding Judge(Finding finding, Curve curve, double scale)
    {
        HarmonicFit fit = curve.Fit(scale);
        var test = new VariabilityTest(data.Set.Survey.TimesMjd, curve.Weights);
        double[] leftJy = Vectors.Sum(curve.ChangeJy, -1, fit.ChangeJy);
        Detection whole = test.Run(curve.ChangeJy, 1), left = test.Run(leftJy, 1);
        double[] weighted = Vectors.Product(whole.Template, curve.Weights);
        double share = Vectors.Dot(weighted, leftJy) / Vectors.Dot(weighted, curve.ChangeJy);
        double sigmas = Statistics.SigmasOf(left.LogProbability);
        bool isPlausible = fit.Cost < Objective.PriceOf(1, Math.Max(1, fit.Parameters));
        bool leavesNothing = left.LogProbability > Math.Log(Objective.FalseAlarmRate / finding.Trials)
            || sigmas < InexactShare * Statistics.SigmasOf(whole.LogProbability);
        RivalScore score = isPlausible
            ? new(Verdict.PrimaryBeam, share, sigmas)
            : new(Verdict.PrimaryBeam, 1, Statistics.SigmasOf(whole.LogProbability));
        finding = finding with { Rivals = [.. finding.Rivals, score] };
        double depth = (fit.ChangeJy.Max() - fit.ChangeJy.Min()) / Math.Abs(2 * SteadyJy(curve.Place));
        return !(isPlausible && leavesNothing && share < 0.5) ? finding : finding with
        {
            Verdict = Verdict.PrimaryBeam,
            Reason = Invariant($"It follows the parallactic angle, by {depth:0.0%}, ")
                + "as the primary beam can make it do so far from the pointing centre.",
        };
    }

    // One sigma of the depth of each harmonic at a place. In a Gaussian beam, ln A = −4 ln 2 · x² at x widths.
    private Func<Component, double[]> Depths(VisibilitySet set)
    {
        double dishMetres = set.Observation.DishDiameterMetres;
        double deepest = model.Instrument.Beam is not null || dishMetres > 0 ? DeepestInSidelobes : DeepestOtherwise;
        dishMetres = dishMetres > 0 ? dishMetres : Math.Min(LargestDishMetres, ShortestSpacingMetres(set.Antennas));
        double width = model.Instrument.Beam?.Pattern.WidthAt(set.MidFrequencyHz)
            ?? (WidthFactor * VisibilityBlock.SpeedOfLightMetresPerSecond / (set.MidFrequencyHz * dishMetres));
        var pointing = new Pointing(set.PhaseCentre, set.Observation.PointingCentre!.Value);
        return place =>
        {
            (double east, double north) = pointing.OffsetOf(place.L, place.M);
            double x = double.Hypot(east, north) / width, oval = 4 * Math.Log(2) * x * x * Ellipticity;
            double[] depths = [8 * Math.Log(2) * x * PointingWidths, oval, oval * x / 4, oval * x * x / 2];
            return Vectors.Scaled(depths, Math.Min(1, deepest / depths.Max()));
        };
    }

    private static double ShortestSpacingMetres(IReadOnlyList<Antenna> antennas) => antennas
        .SelectMany(a => antennas.Select(
            b => double.Hypot(double.Hypot(a.XMetres - b.XMetres, a.YMetres - b.YMetres), a.ZMetres - b.ZMetres)))
        .Where(metres => metres > 0).DefaultIfEmpty(LargestDishMetres).Min();

    // A candidate that the search found is a bare position, whose flux lies in the components around it.
    private double SteadyJy(Component place) => place.Coefficients[0] != 0
        ? place.Coefficients[0]
        : model.Sky.Components().Sum(other => other.Coefficients[0] * Nearness(other, place));

    // A Gaussian that is two of the finest fringes wide.
    private double Nearness(Component a, Component b) =>
        double.Exp2(-Math.Pow(double.Hypot(a.L - b.L, a.M - b.M) * data.Set.MaxUvWavelengths, 2));

    /// <param name="Cost">The χ² of the harmonics' depths against what a beam can do.</param>
    /// <param name="Parameters">How many of them the data measure.</param>
    private sealed record HarmonicFit(double[] ChangeJy, double Cost, double Parameters, double LogEvidence);

    private sealed class Curve
    {
        private readonly double[][] functions, gram;
        private readonly double[] overlaps;

        /// <param name="sigmasJy">What a beam can give each harmonic.</param>
        public Curve(Component place, SourceSums sums, double variance, double[][] harmonics, double[] sigmasJy)
        {
            (Place, double[] weights, double[] real) = (place, sums.Weights(), sums.Real(0));
            Weights = Vectors.Scaled(weights, 1 / variance);
            ChangeJy = Centred([.. weights.Select((weight, time) =>
                (place.Variation?.Curves[0][time] ?? 0) + (weight > 0 ? real[time] / weight : 0))]);
            functions = [.. harmonics.Select((values, at) => Vectors.Scaled(Centred(values), sigmasJy[at / 2]))];
            double[][] weighted = Array.ConvertAll(functions, values => Vectors.Product(values, Weights));
            gram = Array.ConvertAll(weighted, row => Vectors.Multiply(functions, row));
            overlaps = Vectors.Multiply(weighted, ChangeJy);
        }

        public Component Place { get; }

        /// <summary>The inverse variance at each time.</summary>
        public double[] Weights { get; }

        public double[] ChangeJy { get; }

        public HarmonicFit Fit(double scale)
        {
            double[][] unit = Vectors.Identity(gram.Length);
            var factor = new GramFactor([.. unit.Zip(gram, (one, row) => Vectors.Sum(one, scale * scale, row))], 0);
            double[] depths = factor.Solve(Vectors.Scaled(overlaps, scale));
            double logVolume = factor.Lower.Select((row, at) => Math.Log(row[at])).Sum();
            return new HarmonicFit(
                Vectors.MultiplyTransposed(functions, Vectors.Scaled(depths, scale)),
                Vectors.Dot(depths, depths),
                gram.Length - factor.Inverse.Sum(row => Vectors.Dot(row, row)),
                (scale * Vectors.Dot(depths, overlaps) / 2) - logVolume);
        }

        private double[] Centred(double[] values)
        {
            double mean = Vectors.Dot(Weights, values) / Math.Max(double.Epsilon, Weights.Sum());
            return Array.ConvertAll(values, value => value - mean);
        }
    }
}
