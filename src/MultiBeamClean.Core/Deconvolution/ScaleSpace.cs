using MultiBeamClean.Beams;
using MultiBeamClean.Model;

namespace MultiBeamClean.Deconvolution;

/// <summary>The places of one scale that a minor cycle works on.</summary>
/// <param name="Pixels">In the image.</param>
/// <param name="Values">[term][place]: the residuals after <paramref name="Whitening"/>.</param>
/// <param name="Whitening">Makes this scale's terms orthonormal. Null if they are already.</param>
/// <param name="Boost">
/// A factor that has been applied to the values besides, to rank this scale against the others.
/// </param>
internal sealed record ActiveScale(Scale Scale, int[] Pixels, float[][] Values, double[][]? Whitening, double Boost);

/// <summary>
/// Scale as one more axis of the basis. A Gaussian of each width times each term has a residual image, which is that of
/// the term blurred, and cross-beams, which are those of the terms blurred by both Gaussians.
/// </summary>
internal sealed class ScaleSpace
{
    // The widest scales are seen by few baselines, which may not tell the terms apart.
    private const double Ridge = 1e-3;

    private readonly bool[]?[] allowed;
    private readonly double[][]?[] whitenings;
    private readonly ScoreMap[] maps;
    private readonly float[][][] images;
    private readonly Job job;

    // Those from which the whitenings and the blurred ones were made.
    private ProductCrossBeams? ofPoints;
    private Dictionary<(int, int), CrossBeams> crossBeams = [];

    /// <param name="widthsPixels">Ascending.</param>
    public ScaleSpace(ImageGeometry geometry, double[] widthsPixels, bool[]? mask, Job job)
    {
        this.job = job;
        Scales = [.. widthsPixels.Prepend(0).Distinct().Select(width => new Scale(geometry, width))];
        allowed = Array.ConvertAll(Scales, scale => scale.Allowed(mask));
        allowed[0] = widthsPixels.Length == 0 || widthsPixels[0] == 0 ? allowed[0] : new bool[geometry.PixelCount];
        maps = [.. Scales.Zip(allowed, (scale, own) => new ScoreMap(
            scale.Stride == 1
                ? geometry
                : new ImageGeometry(scale.X.Count, scale.Y.Count, geometry.Cell, geometry.Centre), own))];
        (whitenings, images, Boosts) =
            (new double[Scales.Length][][], new float[Scales.Length][][], Array.ConvertAll(Scales, _ => 1.0));
    }

    /// <summary>The first is the point.</summary>
    public Scale[] Scales { get; }

    public ScoreMap PointMap => maps[0];

    public double PeakJy => maps.Zip(Boosts, (map, boost) => map.PeakJy * boost).Max();

    private double[] Boosts { get; }

    /// <summary>Ranks places by what a component there would gain.</summary>
    public void Compute(INormalEquations equations)
    {
        images[0] = equations.Residuals.Terms;
        Array.Fill(Boosts, 1);
        for (int at = 1; at < Scales.Length; at++)
        {
            (Scale from, Scale to, float[][]? spare) = (Scales[at - 1], Scales[at], images[at]);
            double sigma = Math.Sqrt((to.SigmaPixels * to.SigmaPixels) - (from.SigmaPixels * from.SigmaPixels));
            images[at] = [.. images[at - 1].Select((image, term) =>
                GaussianBlur.Apply(image, from.X, from.Y, to.X, to.Y, sigma, job, spare?.ElementAtOrDefault(term)))];
        }

        if (Scales.Length > 1 && equations.CrossBeams(job) is var beams && beams != ofPoints)
        {
            (ofPoints, crossBeams) = ((ProductCrossBeams)beams, []);
            job.For(Scales.Length - 1, at => whitenings[at + 1] = WhiteningOf(Scales[at + 1], ofPoints));
        }

        for (int at = 0; at < Scales.Length; at++)
        {
            if (whitenings[at] is { } whitening)
            {
                Vectors.MixInPlace(images[at], whitening, job);
            }

            maps[at].Compute(images[at], job);
        }
    }

    /// <summary>
    /// Ranks them by significance instead, in the units of the points. Weights leave each scale another noise.
    /// </summary>
    public void RankByNoise(ScoreNoise ofPoints)
    {
        // No weighting makes a scale much quieter than this, but an image that has been overfitted can seem so.
        const double MostBoost = 5;
        for (int at = 1; at < Scales.Length; at++)
        {
            Boosts[at] = ofPoints.LevelJy(3) / new ScoreNoise(images[at], ofPoints.SigmasJy[0] / MostBoost, job)
                .LevelJy(3);
        }
    }

    /// <summary>A mask for each scale, as one ascending list that counts the places of each scale in turn.</summary>
    public int[] Surroundings(Component[] components, RestoringBeam beam, double radiusWidths) =>
    [
        .. Scales.SelectMany((scale, at) => scale.Around(components, beam, radiusWidths)
            .Where(place => allowed[at]?[place] ?? true).Select(place => place + OffsetOf(at))),
    ];

    /// <summary>A mask that allows every scale wherever some components of any scale reach.</summary>
    public int[] Footprint(Component[] components, RestoringBeam beam, double radiusWidths)
    {
        var near = new float[Scales[0].PlaceCount];
        var painter = new Painter(Scales[0].Geometry, beam);
        double least = Math.Pow(0.5, 4 * radiusWidths * radiusWidths);
        Array.ForEach(components, one => painter.Add(near, one, 1 / painter.ResponseAt(one, one.L, one.M)));
        return [.. Scales.SelectMany((scale, at) => Enumerable.Range(0, scale.PlaceCount)
            .Where(place => near[scale.PixelOf(place)] > least && (allowed[at]?[place] ?? true))
            .Select(place => place + OffsetOf(at)))];
    }

    public double PeakAmong(int[] mask) => maps.Select((map, at) => Boosts[at] * map.PeakAmong(PartOf(mask, at))).Max();

    /// <summary>The strongest places above a level, and the level of those left out for want of room.</summary>
    public (ActiveScale[] Active, double ExcludedJy) Strongest(double levelJy, int most, int[]? mask, Component[] model)
    {
        int[] used = [.. Enumerable.Range(0, Scales.Length)
            .Where(at => at == 0 || Array.Exists(model, Scales[at].Holds) || Wins(at, 2 * levelJy))];
        var found = Array.ConvertAll(used, at =>
            maps[at].Strongest(levelJy / Boosts[at], at == 0 && used.Length > 1
                ? most / 2
                : most / used.Length, mask is null ? null : PartOf(mask, at), job));
        ActiveScale[] active = [.. used.Zip(found, (at, own) => new ActiveScale(
            Scales[at],
            Array.ConvertAll(own.Pixels, Scales[at].PixelOf),
            Array.ConvertAll(images[at],
                image => Array.ConvertAll(own.Pixels, place => image[place] * (float)Boosts[at])),
            whitenings[at],
            Boosts[at])).Where(one => one.Pixels.Length > 0)];
        return (active, used.Zip(found, (at, own) => own.ExcludedJy * Boosts[at]).Max());
    }

    public CrossBeams Between(CrossBeams unblurred, Scale a, Scale b)
    {
        (int first, int second) = (Array.IndexOf(Scales, a), Array.IndexOf(Scales, b));
        (first, second) = (Math.Min(first, second), Math.Max(first, second));
        if (second > 0 && !crossBeams.ContainsKey((first, second)))
        {
            Scale[] partners = Scales[..(second + 1)];
            foreach ((int other, CrossBeams blurred) in ofPoints!
                .Blurred(Scales[second].SigmaPixels, Array.ConvertAll(partners, one => (one.SigmaPixels, one.Stride)),
                    job).Index())
            {
                crossBeams[(other, second)] = blurred;
            }
        }

        return second == 0 ? unblurred : crossBeams[(first, second)];
    }

    private static double[][] WhiteningOf(Scale scale, ProductCrossBeams beams)
    {
        double[][] gram = beams.GramUnder(Math.Sqrt(2) * scale.SigmaPixels);
        double[][] ridged =
            [.. gram.Zip(Vectors.Identity(gram.Length), (row, unit) => Vectors.Sum(row, Ridge * gram[0][0], unit))];
        return gram[0][0] > 1e-6 && new GramFactor(ridged, 1e-9) is var factor && factor.Kept.Length == gram.Length
            ? factor.Inverse
            : Vectors.Zeros<double>(gram.Length, gram.Length);
    }

    private int OffsetOf(int scale) => Scales.Take(scale).Sum(earlier => earlier.PlaceCount);

    private int[] PartOf(int[] mask, int scale)
    {
        int IndexOf(int place) => Array.BinarySearch(mask, place) is var found && found >= 0 ? found : ~found;
        int offset = OffsetOf(scale);
        return Array.ConvertAll(mask[IndexOf(offset)..IndexOf(offset + Scales[scale].PlaceCount)],
            place => place - offset);
    }

    // Cross-beams for a scale are dear, and a sky of points never needs them: a scale must first beat the points
    // somewhere.
    private bool Wins(int at, double levelJy)
    {
        const int PlacesTried = 200;
        (Scale scale, int width, float[] points) = (Scales[at], Scales[0].X.Count, maps[0].Scores);
        int reach = (int)scale.WidthPixels;
        double NearestBest(int pixel) => Enumerable.Range((pixel / width) - reach, (2 * reach) + 1).Max(row =>
            System.Numerics.Tensors.TensorPrimitives.Max<float>(
                points.AsSpan((row * width) + (pixel % width) - reach, (2 * reach) + 1)));
        return Array.Exists(
            maps[at].Strongest(0.999 * levelJy / Boosts[at], PlacesTried, null, job).Pixels,
            place => maps[at].Scores[place] * Boosts[at] * Boosts[at] >= NearestBest(scale.PixelOf(place)));
    }
}
