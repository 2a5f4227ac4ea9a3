using System.Numerics;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Pipeline;

namespace MultiBeamClean.Tests.Transients;

/// <summary>Another source's samples with something added, worked out from the definition of a visibility.</summary>
internal sealed class AlteredSource(IVisibilitySource source, Func<VisibilityRow, double, Complex,
    Complex> change) : IVisibilitySource
{
    public Observation Observation => source.Observation;

    public int BlockCount => source.BlockCount;

    /// <summary>The factor on a row's weights.</summary>
    public Func<VisibilityRow, float> Reweight { get; init; } = _ => 1;

    /// <param name="change">Takes the row, the frequency in Hz and the value.</param>
    public static VisibilitySet Of(VisibilitySet set, Func<VisibilityRow, double, Complex, Complex> change) =>
        VisibilitySet.Create(new AlteredSource(set.Source, change), Job.Default);

    /// <param name="fluxJy">Takes the MJD and the frequency in Hz.</param>
    public static VisibilitySet WithPoint(VisibilitySet set, double l, double m, Func<double, double, double> fluxJy) =>
        Of(set, (row, hz, value) => value + (fluxJy(row.TimeMjd, hz) * Fringe(row, hz, l, m)));

    public static CleanResult Clean(VisibilitySet set, int size, Angle? cell = null) =>
        CleanPlanner.Run(CleanPlanner.Plan(set, new ImagingOptions(null, size, cell), new(), Job.Default), Job.Default);

    public static Complex Fringe(VisibilityRow row, double hz, double l, double m) => Complex.FromPolarCoordinates(
        1, Math.Tau * hz / 299792458.0 * ((row.UMetres * l)
            + (row.VMetres * m) - (row.WMetres * ((l * l) + (m * m)) / (1 + Math.Sqrt(1 - (l * l) - (m * m))))));

    public VisibilityBlock ReadBlock(int index)
    {
        VisibilityBlock block = source.ReadBlock(index);
        ComplexFloat[] values = [.. block.Values];
        for (int at = 0; at < values.Length; at++)
        {
            double[] hz = Observation.Layouts[block.LayoutIndex].FrequenciesHz;
            Complex value = block.Weights[at] > 0
                ? change(block.Rows[at / hz.Length], hz[at % hz.Length],
                    new Complex(values[at].Real, values[at].Imaginary))
                : 0;
            values[at] = new ComplexFloat((float)value.Real, (float)value.Imaginary);
        }

        int channels = values.Length / block.Rows.Length;
        float[] weights = [.. block.Weights.Select((weight, at) => weight * Reweight(block.Rows[at / channels]))];
        return block with { Values = values, Weights = weights };
    }
}
