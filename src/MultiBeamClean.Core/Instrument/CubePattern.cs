namespace MultiBeamClean.Instrument;

/// <summary>
/// Power sampled on a grid at some frequencies, and zero beyond the grid. Between two planes, each is stretched to the
/// frequency as 1/ν before they are mixed, so that a few planes describe a wide band.
/// </summary>
/// <param name="FrequenciesHz">Ascending.</param>
/// <param name="Powers">[plane][y][x], end to end.</param>
internal sealed record CubePattern(CubeAxis Side, CubeAxis Up, double[] FrequenciesHz, float[] Powers) : BeamPattern
{
    /// <summary>Every saved result and checkpoint holds the cube.</summary>
    public const int MostValues = 1 << 24;

    public override bool IsRound => false;

    public static BeamPattern? From(double[] values)
    {
        if (values is not [>= 2, _, not 0, >= 2, _, not 0, >= 1, ..]
            || values.Length != 7 + (values[6] * (1 + (values[0] * values[3]))))
        {
            return null;
        }

        int end = 7 + (int)values[6];
        CubeAxis AxisAt(int at) => new((int)values[at], values[at + 1], values[at + 2]);
        return new CubePattern(AxisAt(0), AxisAt(3), values[7..end], [.. values.Skip(end).Select(one => (float)one)]);
    }

    public override double[] Parameters() =>
    [
        Side.Count, Side.Centre, Side.Step, Up.Count, Up.Centre, Up.Step, FrequenciesHz.Length, .. FrequenciesHz,
        .. Powers.Select(power => (double)power),
    ];

    public override double Power(double side, double up, double frequencyHz)
    {
        double Of(int plane) =>
            Sample(plane, side * frequencyHz / FrequenciesHz[plane], up * frequencyHz / FrequenciesHz[plane]);
        int found = Array.BinarySearch(FrequenciesHz, frequencyHz), above = found < 0 ? ~found : found;
        if (above == 0 || above == FrequenciesHz.Length)
        {
            return Of(Math.Max(0, above - 1));
        }

        double share = (frequencyHz - FrequenciesHz[above - 1]) / (FrequenciesHz[above] - FrequenciesHz[above - 1]);
        return double.Lerp(Of(above - 1), Of(above), share);
    }

    private double Sample(int plane, double side, double up)
    {
        (double x, double y) = (Side.Centre + (side / Side.Step), Up.Centre + (up / Up.Step));
        if (!(x >= 0 && y >= 0 && x <= Side.Count - 1 && y <= Up.Count - 1))
        {
            return 0;
        }

        (int left, int below) = (Math.Min((int)x, Side.Count - 2), Math.Min((int)y, Up.Count - 2));
        int at = (((plane * Up.Count) + below) * Side.Count) + left;
        double Along(int first) => double.Lerp(Powers[first], Powers[first + 1], x - left);
        return double.Lerp(Along(at), Along(at + Side.Count), y - below);
    }
}

/// <param name="Centre">The pixel of the antenna's axis, counted from 0.</param>
/// <param name="Step">In direction cosines, and of either sign.</param>
internal readonly record struct CubeAxis(int Count, double Centre, double Step);
