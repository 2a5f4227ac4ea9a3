namespace MultiBeamClean.Instrument;

/// <summary>A primary beam on one set of visibilities: the whole factor A(t, ν) on a source's true flux.</summary>
/// <param name="angles">The parallactic angle in radians at each of the set's times.</param>
/// <param name="frequenciesHz">Those of the set's channels.</param>
/// <param name="pointing">Null if the antennas point at the phase centre.</param>
internal sealed class TurningBeam(
    BeamPattern pattern, double[] angles, double[] frequenciesHz, Pointing? pointing = null) : IDirectionTerm
{
    public void Apply(double l, double m, int time, int firstChannel, Span<float> values)
    {
        (double side, double up) = Turned((pointing ?? Pointing.AtPhaseCentre).OffsetOf(l, m), angles[time]);
        for (int channel = 0; channel < values.Length; channel++)
        {
            values[channel] *= (float)pattern.Power(side, up, frequenciesHz[firstChannel + channel]);
        }
    }

    /// <summary>An offset from the pointing centre in the frame of the antenna.</summary>
    public static (double Side, double Up) Turned((double East, double North) offset, double angle)
    {
        (double sin, double cos) = Math.SinCos(angle);
        return ((offset.East * cos) - (offset.North * sin), (offset.East * sin) + (offset.North * cos));
    }
}
