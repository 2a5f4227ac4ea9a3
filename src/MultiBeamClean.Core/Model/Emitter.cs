namespace MultiBeamClean.Model;

/// <summary>Writes flux densities in Jy for one of a set's times, and for its channels from the given one on.</summary>
internal delegate void SpectrumFiller(int time, int firstChannel, Span<float> fluxesJy);

/// <summary>A component as the operator takes it, with its flux S(t, ν) sampled on one set of visibilities.</summary>
internal sealed record Emitter(double L, double M, SpectrumFiller Spectrum)
{
    public Shape Shape { get; init; } = Shape.Point;

    public Motion Motion { get; init; }

    /// <summary>One with the place, shape and motion of a component.</summary>
    public static Emitter Like(Component component, SpectrumFiller spectrum) =>
        new(component.L, component.M, spectrum) { Shape = component.Shape, Motion = component.Motion };

    public static void OneJansky(int time, int firstChannel, Span<float> fluxesJy) => fluxesJy.Fill(1);
}
