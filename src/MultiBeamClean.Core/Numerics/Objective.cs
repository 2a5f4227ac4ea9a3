namespace MultiBeamClean.Numerics;

/// <summary>The prices, in χ², that a change must pay. All follow from one false-alarm rate.</summary>
internal static class Objective
{
    /// <summary>The chance that noise alone pays for one change of a kind, anywhere in a search.</summary>
    public const double FalseAlarmRate = 1e-3;

    /// <summary>Akaike's, for each parameter of a new description of what is already detected.</summary>
    public const double ParameterPrice = 2;

    /// <summary>For some parameters, at the best of so many places.</summary>
    public static double PriceOf(double places, double parameters = 1) =>
        Statistics.ChiSquaredAt(Math.Log(FalseAlarmRate / Math.Max(1, places)), parameters);
}
