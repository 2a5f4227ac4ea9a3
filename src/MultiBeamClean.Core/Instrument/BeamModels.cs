namespace MultiBeamClean.Instrument;

/// <summary>A pattern with its name, and the bands in which it holds.</summary>
/// <param name="Bands">Empty if it holds at every frequency.</param>
internal sealed record BeamModel(string Name, BeamPattern Pattern, params (double LowHz, double HighHz)[] Bands)
{
    public string Coverage => string.Join(
        ", ", Bands.Select(band => $"{Frequency.FromHz(band.LowHz)} to {Frequency.FromHz(band.HighHz)}"));

    public bool Covers(double hz) =>
        Bands.Length == 0 || Array.Exists(Bands, band => hz >= band.LowHz && hz <= band.HighHz);
}

/// <summary>The published beams. docs/primary-beam.md gives their sources.</summary>
internal static class BeamModels
{
    // One wavelength over 12 m, at 1 GHz.
    private const double AskapArcmin = 85.88;

    // Each receiver has its own fits, which are not mixed with those of the next.
    private static readonly BeamModel Vla = Banded(
        "VLA", isInverse: false,
        (200, 500, [[232, -1.137, 5.19, -1.04, 0.071], [344, -0.974, 4.09, -0.76, 0.053],
            [470, -1.010, 4.85, -1.07, 0.086]]),
        (900, 2026, [[1040, -1.529, 8.69, -1.88, 0], [1168, -1.439, 7.53, -1.45, 0], [1488, -1.455, 7.92, -1.63, 0],
            [1680, -1.443, 7.74, -1.57, 0], [2000, -1.508, 8.31, -1.68, 0]]),
        (2026, 4000, [[2052, -1.429, 7.52, -1.47, 0], [2436, -1.377, 6.90, -1.27, 0], [3052, -1.467, 8.05, -1.70, 0],
            [3820, -1.534, 8.57, -1.77, 0]]),
        (4000, 8000, [[4052, -1.406, 7.41, -1.48, 0], [4692, -1.339, 6.56, -1.17, 0], [5308, -1.359, 6.82, -1.27, 0],
            [6052, -1.445, 7.68, -1.50, 0], [7436, -1.498, 8.22, -1.66, 0], [7948, -1.448, 7.69, -1.51, 0]]),
        (8000, 12000, [[9948, -1.409, 7.29, -1.39, 0]]),
        (12000, 18000, [[15052, -1.402, 7.38, -1.48, 0], [17948, -1.452, 7.99, -1.69, 0]]),
        (18000, 26500, [[21052, -1.448, 8.05, -1.73, 0], [23052, -1.401, 7.21, -1.37, 0]]),
        (26500, 40000, [[28052, -1.444, 7.61, -1.44, 0], [31052, -1.415, 7.44, -1.44, 0]]),
        (40000, 50500, [[41052, -1.453, 7.69, -1.47, 0], [43052, -1.428, 7.40, -1.38, 0]]));

    private static readonly BeamModel Ugmrt = Banded(
        "uGMRT", isInverse: false,
        (250, 500, [[400, -2.939, 33.312, -16.659, 3.066]]),
        (550, 950, [[700, -3.190, 38.642, -20.471, 3.964]]),
        (980, 1500, [[1250, -2.608, 27.357, -13.091, 2.368]]));

    private static readonly BeamModel Atca = Banded(
        "ATCA", isInverse: true,
        (1050, 3150, [[1500, 0.899, 21.5, -22.3, 15.6], [2350, 1.02, 9.48, -3.68, 4.88]]),
        (3900, 6900, [[5500, 1.08, 13.1, -11.7, 10.7]]),
        (6900, 11000, [[8600, 1.04, 8.36, -4.68, 5.50]]),
        (15000, 25500, [[20000, 0.9832, 10.81, -4.676, 6.650]]));

    private static readonly BeamModel[] Published =
    [
        Vla,
        new("MeerKAT", new CosinePattern(56.6 * 1.5, 59.3 / 56.6), (0.54e9, 3.5e9)),
        new("ALMA", new AiryPattern(10.7, 0.75), (31e9, 950e9)),
        new("ACA", new AiryPattern(6.25, 0.75), (31e9, 950e9)),
        Atca,
        Ugmrt,
        new("ASKAP", new GaussianPattern(AskapArcmin), (0.7e9, 1.8e9)),
    ];

    /// <summary>Its published beam, or else that of its dishes. Null for a phased array.</summary>
    public static BeamModel? Of(Telescope telescope) => Array.Find(Published, model => model.Name == telescope.Name)
        ?? (telescope.DishMetres > 0 ? Airy(telescope.DishMetres) : null);

    public static BeamModel Airy(double diameterMetres, double blockageMetres = 0) => new(
        Invariant($"Airy pattern of {diameterMetres:0.##} m"), new AiryPattern(diameterMetres, blockageMetres));

    public static BeamModel Gaussian(GaussianPattern pattern) => new(
        Invariant($"Gaussian of {pattern.FwhmArcminAt1GHz:G5} arcmin at 1 GHz")
            + (pattern.IsRound ? "" : Invariant($", axis ratio {pattern.AxisRatio:G4}")),
        pattern);

    // A band's first and last fit are repeated at its edges.
    private static BeamModel Banded(
        string name, bool isInverse, params (double Low, double High, double[][] Rows)[] bands)
    {
        double[][] rows = [.. bands.SelectMany(band =>
            band.Rows.Prepend([band.Low, .. band.Rows[0][1..]]).Append([band.High, .. band.Rows[^1][1..]]))];
        double[] edgesMHz = [.. bands.SelectMany(band => new[] { band.Low, band.High })
            .CountBy(edge => edge).Where(edge => edge.Value == 1).Select(edge => edge.Key)];
        return new(name, new PolynomialPattern(isInverse, rows),
            [.. edgesMHz.Chunk(2).Select(pair => (1e6 * pair[0], 1e6 * pair[1]))]);
    }
}
