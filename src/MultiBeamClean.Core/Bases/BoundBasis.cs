namespace MultiBeamClean.Bases;

/// <summary>A basis tied to the times and band of one observation, so that its functions have values.</summary>
/// <param name="TimesMjd">The observed times.</param>
/// <param name="ChannelsHz">The observed frequencies, ascending.</param>
internal sealed record BoundBasis(BasisSet Basis, TimeAxis Axis, double[] TimesMjd, double[] ChannelsHz)
{
    public double MinFrequencyHz => ChannelsHz[0];

    public double MaxFrequencyHz => ChannelsHz[^1];

    public double MidFrequencyHz => (MinFrequencyHz + MaxFrequencyHz) / 2;

    public static BoundBasis Of(BasisSet basis, VisibilitySet set) =>
        new(basis, TimeAxis.Of(set.Survey.TimesMjd), set.Survey.TimesMjd, set.Survey.UsedFrequenciesHz());

    public static double Chebyshev(int order, double x)
    {
        double previous = x, current = 1;
        for (int step = 0; step < order; step++)
        {
            (previous, current) = (current, (2 * x * current) - previous);
        }

        return current;
    }

    public double TimeFunction(int q, double mjd)
    {
        if (q >= Basis.FamilyTermCount)
        {
            return Basis.Curves[q - Basis.FamilyTermCount].ValueAt(mjd);
        }

        double x = Axis.PositionOf(mjd);
        return Basis.Time switch
        {
            TimeFamily.Cosine => double.CosPi(q * x),
            TimeFamily.Chebyshev => Chebyshev(q, (2 * x) - 1),
            TimeFamily.Fourier => q == 0 ? 1 : q % 2 == 1 ? double.CosPi((q + 1) * x) : double.SinPi(q * x),
            _ => Math.Pow((2 * x) - 1, q),
        };
    }

    public double FrequencyFunction(int p, double hz) => Basis.Frequency switch
    {
        FrequencyFamily.Chebyshev => Chebyshev(p, MaxFrequencyHz > MinFrequencyHz ? (hz - MidFrequencyHz) / (MaxFrequencyHz - MidFrequencyHz) : 0),
        FrequencyFamily.Taylor => Math.Pow((hz / MidFrequencyHz) - 1, p),
        _ => Math.Pow(Math.Log(hz / MidFrequencyHz), p),
    };

    public double Term(int term, double mjd, double hz) => TimeFunction(term / Basis.FrequencyTermCount, mjd) * FrequencyFunction(term % Basis.FrequencyTermCount, hz);

    /// <summary>[q][time].</summary>
    public double[][] OverTimes() => [.. Enumerable.Range(0, Basis.TimeTermCount).Select(q => Array.ConvertAll(TimesMjd, mjd => TimeFunction(q, mjd)))];

    /// <summary>[p][channel]. Channels outside the band have no weight, and get the value at its edge.</summary>
    public double[][] OverChannels(double[] frequenciesHz) =>
        [.. Enumerable.Range(0, Basis.FrequencyTermCount).Select(p => Array.ConvertAll(frequenciesHz, hz => FrequencyFunction(p, Math.Clamp(hz, MinFrequencyHz, MaxFrequencyHz))))];
}
