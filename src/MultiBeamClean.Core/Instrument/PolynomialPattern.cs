namespace MultiBeamClean.Instrument;

/// <summary>
/// A polynomial in x = (radius in arcmin × frequency in GHz)², interpolated between the frequencies at which it was
/// measured. Such a fit describes the main lobe alone, so where it has fallen to a few per cent it goes on as the
/// Gaussian that meets it there.
/// </summary>
/// <param name="IsInverse">Whether the polynomial is 1/P, and not P.</param>
/// <param name="Rows">Ascending: MHz, and the coefficients of x/10³, x²/10⁷, x³/10¹⁰ and x⁴/10¹³.</param>
internal sealed record PolynomialPattern(bool IsInverse, double[][] Rows) : BeamPattern
{
    private const int RowLength = 5;
    private const double LeastPower = 0.03, StepOfX = 2, MostX = 1e4;

    private readonly double[] ends = Array.ConvertAll(Rows, row => EndOf(row, IsInverse));

    public override bool IsRound => true;

    public static BeamPattern? From(double[] parameters) => parameters.Length > 1 && parameters.Length % RowLength == 1
        ? new PolynomialPattern(parameters[0] != 0, [.. parameters[1..].Chunk(RowLength)])
        : null;

    public override double[] Parameters() => [IsInverse ? 1 : 0, .. Rows.SelectMany(row => row)];

    public override double Power(double side, double up, double frequencyHz)
    {
        double x = Math.Pow(double.Hypot(side, up) / RadiansPerArcmin * frequencyHz / 1e9, 2), mhz = frequencyHz / 1e6;
        double Of(int row) => x < ends[row]
            ? Evaluate(Rows[row], x, IsInverse)
            : Math.Pow(Evaluate(Rows[row], ends[row], IsInverse), x / ends[row]);
        int above = Array.FindIndex(Rows, row => row[0] > mhz);
        return above <= 0
            ? Of(above < 0 ? Rows.Length - 1 : 0)
            : double.Lerp(Of(above - 1), Of(above), (mhz - Rows[above - 1][0]) / (Rows[above][0] - Rows[above - 1][0]));
    }

    private static double Evaluate(double[] row, double x, bool isInverse)
    {
        double higher = (row[2] / 1e7) + (x * ((row[3] / 1e10) + (x * row[4] / 1e13)));
        double sum = 1 + (x * ((row[1] / 1e3) + (x * higher)));
        return isInverse ? 1 / sum : sum;
    }

    private static double EndOf(double[] row, bool isInverse)
    {
        double x = StepOfX;
        while (x < MostX && Evaluate(row, x + StepOfX, isInverse) is > LeastPower and double next
            && next < Evaluate(row, x, isInverse))
        {
            x += StepOfX;
        }

        return x;
    }
}
