using System.Numerics;

namespace MultiBeamClean.Tests.Polarisation;

public class StokesConverterTests
{
    private static readonly Complex I = new(8, 1), Q = new(2, -3), U = new(-1, 0.5), V = new(0.25, 4), J = Complex.ImaginaryOne;

    private static readonly Dictionary<string, Complex> Sky = new()
    {
        ["I"] = I,
        ["Q"] = Q,
        ["U"] = U,
        ["V"] = V,
        ["RR"] = I + V,
        ["LL"] = I - V,
        ["RL"] = Q + (J * U),
        ["LR"] = Q - (J * U),
        ["XX"] = I + Q,
        ["YY"] = I - Q,
        ["XY"] = U + (J * V),
        ["YX"] = U - (J * V),
    };

    [Theory]
    [InlineData("RR LL RL LR", "I Q U V RR LL")]
    [InlineData("YX YY XX XY", "I Q U V XX YY")]
    [InlineData("V U Q I", "I Q U V")]
    public void Each_polarisation_of_the_sky_is_recovered(string held, string wanted)
    {
        ComplexFloat[] values = [.. held.Split(' ').Select(name => ToFloat(Sky[name]))];
        Assert.All(wanted.Split(' '), name => Assert.Equal(ToFloat(Sky[name]), Convert(Create(held, Enum.Parse<Stokes>(name)), values, [1, 1, 1, 1]).Value));
    }

    [Theory]
    [InlineData(1, 1, 3, 3, 0)]
    [InlineData(1, 1e30f, 1e30f, 2e30f, 0)]
    [InlineData(1, 1, 0, 0, 0)]
    [InlineData(float.NaN, -1, 1, 0, 0)]
    [InlineData(float.NaN, 1, 1, 0, 1)]
    [InlineData(float.PositiveInfinity, 1, 1, 0, 1)]
    [InlineData(1, float.NaN, 1, 0, 1)]
    [InlineData(1, 1, float.PositiveInfinity, 0, 1)]
    public void Weights_are_propagated_and_bad_numbers_counted(float value, float firstWeight, float secondWeight, float weight, int nonFiniteCount) => Assert.Equal(
        (new ComplexFloat(weight > 0 ? 1 : 0, 0), weight, nonFiniteCount),
        Convert(Create("RR LL", Stokes.I), [new(value, 0), new(1, 0)], [firstWeight, secondWeight]));

    [Fact]
    public void One_parallel_hand_stands_for_I_with_a_warning()
    {
        List<string> warnings = [];
        StokesConverter converter = Create("XY YY", Stokes.I, new Job { Warn = warnings.Add });

        Assert.Equal((new ComplexFloat(3, 4), 5f, 0), Convert(converter, [new(1, 2), new(3, 4)], [0, 5]));
        Assert.Contains("YY is the only parallel hand", Assert.Single(warnings));
    }

    [Theory]
    [InlineData("XY", Stokes.I, "Stokes I cannot be formed from XY.")]
    [InlineData("XX YY", Stokes.V, "-Stokes can be I, Q, XX, YY.")]
    public void What_cannot_be_formed_is_refused(string held, Stokes wanted, string message) =>
        Assert.Contains(message, Assert.Throws<MultiBeamCleanException>(() => Create(held, wanted)).Message);

    private static ComplexFloat ToFloat(Complex value) => new((float)value.Real, (float)value.Imaginary);

    private static StokesConverter Create(string held, Stokes wanted, Job? job = null) =>
        StokesConverter.Create([.. held.Split(' ').Select(Enum.Parse<Correlation>)], wanted, "obs", job ?? Job.Default);

    private static (ComplexFloat Value, float Weight, int NonFiniteCount) Convert(StokesConverter converter, ComplexFloat[] values, float[] weights)
    {
        (var result, var weight) = (new ComplexFloat[1], new float[1]);
        int nonFiniteCount = converter.Convert(values, weights, values.Length, 1, result, weight);
        return (result[0], weight[0], nonFiniteCount);
    }
}
