using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Formats.Polarisation;
using MultiBeamClean.Jobs;
using MultiBeamClean.Visibilities;
using static System.FormattableString;

namespace MultiBeamClean.Formats.UvFits;

/// <summary>Where the samples of one group are, whatever the order of its axes. Strides count stored numbers.</summary>
internal sealed class GroupLayout
{
    private const int MostChannels = 1 << 22, MostParameters = 999, MostProducts = 64, MostGroupBytes = 1 << 29;

    private readonly List<FitsAxis> axes;

    public GroupLayout(FitsHdu hdu)
    {
        FitsHeader header = hdu.Header;
        axes = [.. FitsAxis.AllOf(hdu, 1).Skip(1)];
        RowCount = header.Integer("GCOUNT") ?? 1;
        long parameterCount = header.Integer("PCOUNT") ?? 0;
        double groupBytes = hdu.Encoding.SizeBytes * (parameterCount + axes.Aggregate(1.0, (product, axis) => product * axis.Length));
        FitsAxis Required(string name) => Find(name) ?? throw header.Corrupt($"the visibilities have no {name} axis");
        (FitsAxis complex, FitsAxis stokes, Frequency) = (Required("COMPLEX"), Required("STOKES"), Required("FREQ"));

        // Some writers leave the IF axis without a name.
        FitsAxis? band = Find("IF") ?? Find("BAND") ?? axes.Find(axis => axis.Name == "" && axis.Length > 1);
        if (axes.Find(axis => axis.Length != 1 && axis != complex && axis != stokes && axis != Frequency && axis != band) is { } other)
        {
            throw header.Corrupt(Invariant($"axis {other.Number} ('{other.Type}') has {other.Length} elements, where 1 is expected"));
        }

        if (complex.Length is not (2 or 3) || stokes.Length is < 1 or > MostProducts || (double)Frequency.Length * (band?.Length ?? 1) is < 1 or > MostChannels
            || parameterCount > MostParameters || groupBytes > MostGroupBytes)
        {
            throw header.Corrupt("the header claims an absurd size for each row of visibilities");
        }

        int StrideOf(FitsAxis? axis) => axes.TakeWhile(earlier => earlier != axis).Aggregate(1, (product, earlier) => product * (int)earlier.Length);
        (ParameterCount, GroupBytes, HasWeights) = ((int)parameterCount, (int)groupBytes, complex.Length == 3);
        (ComplexStride, ProductStride, ChannelStride, IfStride) = (StrideOf(complex), StrideOf(stokes), StrideOf(Frequency), StrideOf(band));
        (ChannelCount, IfCount) = ((int)Frequency.Length, (int)(band?.Length ?? 1));
        Products = [.. Enumerable.Range(0, (int)stokes.Length).Select(index => CorrelationCodes.FromFits((int)Math.Round(stokes.At(index))))];
    }

    public long RowCount { get; }

    public int GroupBytes { get; }

    public int ParameterCount { get; }

    public bool HasWeights { get; }

    public int ComplexStride { get; }

    public int ProductStride { get; }

    public int ChannelStride { get; }

    public int IfStride { get; }

    /// <summary>In each IF.</summary>
    public int ChannelCount { get; }

    public int IfCount { get; }

    public FitsAxis Frequency { get; }

    public Correlation[] Products { get; }

    public FitsAxis? Find(string name) => axes.Find(axis => axis.Name == name);
}
