using MultiBeamClean.Variability;

namespace MultiBeamClean.Model;

/// <summary>The evidence that a component varies or moves.</summary>
/// <param name="LogProbability">The log probability that noise at one position changes this much.</param>
/// <param name="Trials">The number of positions among which it was found.</param>
internal sealed record Finding(double LogProbability, double Trials)
{
    public Verdict Verdict { get; init; } = Verdict.NotVetted;

    public string Reason { get; init; } = "It was not tested against errors of the instrument.";

    public RivalScore[] Rivals { get; init; } = [];

    public double LogFalseAlarm => LogProbability + Math.Log(Trials);

    /// <summary>Whether it is a gain that cannot be solved for, which only a curve can take out of the data.</summary>
    public bool StandsForGain { get; init; }

    public bool IsSky => Verdict is Verdict.Variable or Verdict.Moving or Verdict.VariableOrGain or Verdict.NotVetted;
}
