namespace MultiBeamClean.Bases;

/// <summary>
/// The functions f = F_p(ν) · T_q(t) in which the sky is expanded. Term q × FrequencyTermCount + p is their product,
/// so the steady terms come first and term 0 is 1.
/// </summary>
public sealed class BasisSet
{
    private const int MostTerms = 512;

    internal BasisSet(TimeFamily time = default, int timeOrder = 0, FrequencyFamily frequency = default, int frequencyOrder = 0, IReadOnlyList<BasisCurve>? curves = null)
    {
        (Time, TimeOrder, Frequency, FrequencyOrder, Curves) = (time, timeOrder, frequency, frequencyOrder, curves ?? []);
        if (TermCount > MostTerms)
        {
            throw new MultiBeamCleanException("InvalidArgument", Invariant($"{FrequencyTermCount} x {TimeTermCount} terms are more than the {MostTerms} allowed. Lower the orders, or use -LightCurve for fast changes."));
        }
    }

    public TimeFamily Time { get; }

    public int TimeOrder { get; }

    public FrequencyFamily Frequency { get; }

    public int FrequencyOrder { get; }

    public IReadOnlyList<string> LightCurves => Curves.Select(curve => curve.Name).ToReadOnly();

    public int TimeTermCount => FamilyTermCount + Curves.Count;

    public int FrequencyTermCount => FrequencyOrder + 1;

    public int TermCount => TimeTermCount * FrequencyTermCount;

    public IReadOnlyList<string> TermNames => Enumerable.Range(0, TermCount).Select(NameOf).ToReadOnly();

    internal static BasisSet OneTerm { get; } = new();

    internal IReadOnlyList<BasisCurve> Curves { get; }

    /// <summary>The functions of time that come before the curves.</summary>
    internal int FamilyTermCount => (Time == TimeFamily.Fourier ? 2 * TimeOrder : TimeOrder) + 1;

    public override string ToString()
    {
        string?[] parts =
        [
            TimeOrder > 0 ? Invariant($"time {Time} order {TimeOrder}") : null,
            Curves.Count > 0 ? Invariant($"{Curves.Count} light curve{(Curves.Count > 1 ? "s" : "")}") : null,
            FrequencyOrder > 0 ? Invariant($"frequency {Frequency} order {FrequencyOrder}") : null,
        ];
        return TermCount == 1 ? "1 term" : Invariant($"{TermCount} terms: {string.Join(", ", parts.OfType<string>())}");
    }

    internal BasisSet WithCurves(IReadOnlyList<BasisCurve> curves) => new(Time, TimeOrder, Frequency, FrequencyOrder, curves);

    /// <summary>The sum of a term's orders in time and frequency. A light curve counts as order 1.</summary>
    internal int OrderOf(int term)
    {
        (int q, int p) = Math.DivRem(term, FrequencyTermCount);
        return p + (q >= FamilyTermCount ? 1 : Time == TimeFamily.Fourier ? (q + 1) / 2 : q);
    }

    private string NameOf(int term)
    {
        (int q, int p) = Math.DivRem(term, FrequencyTermCount);
        string time = q >= FamilyTermCount ? Invariant($"light curve {q - FamilyTermCount + 1}")
            : Time == TimeFamily.Fourier ? Invariant($"time Fourier {(q % 2 == 1 ? "cos" : "sin")} {(q + 1) / 2}")
            : Invariant($"time {Time} {q}");
        string frequency = Invariant($"frequency {Frequency} {p}");
        return term == 0 ? "constant" : q == 0 ? frequency : p == 0 ? time : $"{time} x {frequency}";
    }
}
