namespace MultiBeamClean.Measurement;

/// <summary>Evenly spaced channels: an even number below a middle one, and about as many from that one up.</summary>
internal readonly record struct ChannelRun(int Middle, int Below, int Above, double MiddleHz, double StepHz)
{
    // Rounding stays below 1e-5 over half as many rotations.
    private const int MostChannels = 32;
    private const double EvenHz = 1e-3;

    public static ChannelRun[] Of(ReadOnlySpan<double> frequenciesHz)
    {
        List<ChannelRun> runs = [];
        for (int first = 0, count; first < frequenciesHz.Length; first += count)
        {
            ReadOnlySpan<double> hz = frequenciesHz[first..Math.Min(frequenciesHz.Length, first + MostChannels)];
            double stepHz = hz.Length > 1 ? hz[1] - hz[0] : 0;
            count = 1;
            while (count < hz.Length && Math.Abs(hz[count] - hz[count - 1] - stepHz) < EvenHz)
            {
                count++;
            }

            int below = count / 4 * 2;
            runs.Add(new ChannelRun(first + below, below, count - below, hz[below], stepHz));
        }

        return [.. runs];
    }
}
