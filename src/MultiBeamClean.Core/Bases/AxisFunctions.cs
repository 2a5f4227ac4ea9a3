namespace MultiBeamClean.Bases;

/// <summary>
/// The user's functions of one axis, made orthonormal over the data. Gridding is in single precision, and could not
/// tell a ninth power from the lower ones; these span the same space and are as distinct as can be.
/// </summary>
internal sealed class AxisFunctions
{
    private const double Independence = 1e-7;
    private const double ProductAccuracy = 1e-5;

    private readonly double[] weights;

    /// <param name="weights">They sum to 1, so that the constant stays 1.</param>
    public AxisFunctions(double[][] functions, double[] weights)
    {
        this.weights = weights;
        var series = new OrthonormalSeries(weights);

        // Where there is no weight nothing holds the functions down, so they are set to zero.
        double[] used = Array.ConvertAll(weights, weight => weight > 0 ? 1.0 : 0);
        Kept = [.. Enumerable.Range(0, functions.Length).Where(function => series.TryAdd(Vectors.Product(functions[function], used), Independence))];
        Functions = [.. series.Functions];
        Coordinates = Array.ConvertAll(functions, series.Project);
    }

    /// <summary>Which of the user's functions each of <see cref="Functions"/> came from.</summary>
    public int[] Kept { get; }

    public double[][] Functions { get; }

    /// <summary>Each of the user's functions as a sum of <see cref="Functions"/>.</summary>
    public double[][] Coordinates { get; }

    /// <summary>
    /// The fewest functions that span all products of two, and each product's coordinates as [a][b][member].
    /// For k cosines or polynomials they number 2k − 1.
    /// </summary>
    public (double[][] Members, double[][][] Coordinates) Products(CancellationToken cancellation)
    {
        var series = new OrthonormalSeries(weights);
        for (int degree = 0; degree < (2 * Functions.Length) - 1; degree++)
        {
            for (int a = degree / 2; a >= 0 && degree - a < Functions.Length; a--)
            {
                cancellation.ThrowIfCancellationRequested();
                series.TryAdd(Vectors.Product(Functions[a], Functions[degree - a]), ProductAccuracy);
            }
        }

        return ([.. series.Functions], Array.ConvertAll(Functions, a => Array.ConvertAll(Functions, b => series.Project(Vectors.Product(a, b)))));
    }
}
