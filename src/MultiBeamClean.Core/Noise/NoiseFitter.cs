namespace MultiBeamClean.Noise;

/// <summary>Finds the factors on the weights that the residuals ask for.</summary>
internal static class NoiseFitter
{
    // A variance that is wrong by less than this costs under half a per cent in the noise of an image.
    private const double NegligibleRatio = 1.2;

    // Each round mends one of four tables, and one antenna at each time.
    private const int MostRounds = 8;

    /// <returns>Factors to go on top of the present weights, and the fall in −2 ln L that they bring.</returns>
    public static (NoiseModel Change, double Gain) Fit(VisibilitySet set, ResidualPass pass, Job job)
    {
        NoiseModel neutral = NoiseModel.For(set), change = neutral;
        double total = 0;
        for (int round = 0; round < MostRounds; round++)
        {
            var sums = NoiseSums.Measure(set, change, pass, job);
            (Factors time, Factors channel) = (Factors.Of(sums.ByTime), Factors.Of(sums.ByChannel));
            (Factors group, Factors antenna) = (Factors.Of(sums.ByGroup), OfNoisyAntennas(sums, neutral.AntennaCount));
            Factors best = new[] { time, channel, group, antenna }.MaxBy(factors => factors.Gain)!;
            if (!(best.Gain > 0))
            {
                break;
            }

            double[] If(Factors factors) => ReferenceEquals(factors, best) ? best.Values : [];
            change = change.Times(
                neutral with
                {
                    ByTime = If(time),
                    ByChannel = If(channel),
                    ByGroup = If(group),
                    ByAntennaTime =
                    If(antenna)
                });
            total += best.Gain;
        }

        return (change, total);
    }

    // A noisy antenna raises the power of all its partners a little, so only the worst is taken at each time.
    private static Factors OfNoisyAntennas(NoiseSums sums, int antennaCount)
    {
        (double[] powers, double gain) = (sums.ByAntennaTime.Means(), 0);
        (double[] factors, double usual) = (Array.ConvertAll(powers, _ => 1.0), Statistics.Median(powers));
        double price = Objective.PriceOf(powers.Length);
        for (int first = 0; first < powers.Length; first += antennaCount)
        {
            double[] own = powers[first..(first + antennaCount)];
            int worst = own.Index().MaxBy(one => double.IsNaN(one.Item) ? 0 : one.Item).Index;
            double ratio = own[worst] / Math.Max(usual, Statistics.Median(own));
            double worth = Likelihood(ratio, sums.ByAntennaTime.Counts[first + worst]);
            if (ratio > NegligibleRatio * NegligibleRatio && worth > price)
            {
                (factors[first + worst], gain) = (1 / ratio, gain + worth - price);
            }
        }

        return new Factors(factors, gain);
    }

    // What allowing for a variance of this ratio gains, over so many complex samples.
    private static double Likelihood(double ratio, double count) => 2 * count * (ratio - 1 - Math.Log(ratio));

    private sealed record Factors(double[] Values, double Gain)
    {
        /// <summary>
        /// A bin that stands out gets its own variance. The others are shrunk by how much they differ at all.
        /// </summary>
        public static Factors Of(Tally tally)
        {
            double[] ratios = Vectors.Scaled(tally.Means(), 1 / Statistics.Median(tally.Means())), counts =
                tally.Counts;
            int[] used =
                [.. Enumerable.Range(0, ratios.Length).Where(bin => ratios[bin] > 0 && double.IsFinite(ratios[bin]))];
            (double price, double least) = (Objective.PriceOf(used.Length), Math.Log(NegligibleRatio));

            // Neighbouring differences share a sample, so they count for two thirds.
            double Worth(int bin) => Likelihood(ratios[bin], counts[bin] / 1.5);
            int[] apart = Array.FindAll(used, bin => Worth(bin) > price && Math.Abs(Math.Log(ratios[bin])) > least);
            int[] rest = [.. used.Except(apart)];
            (double[] factors, double gain) =
                (Array.ConvertAll(ratios, _ => 1.0), apart.Sum(bin => Worth(bin) - price));
            Array.ForEach(apart, bin => factors[bin] = 1 / ratios[bin]);
            double excess = rest.Length < 2 ? 0
                : rest.Sum(Worth) - Statistics.ChiSquaredAt(Math.Log(Objective.FalseAlarmRate), rest.Length);
            double spread = excess / rest.Sum(bin => counts[bin] / 1.5);
            if (spread > least * least)
            {
                Array.ForEach(rest, bin => factors[bin] =
                    (counts[bin] + (1 / spread)) / ((counts[bin] * ratios[bin]) + (1 / spread)));
                gain += excess;
            }

            return new Factors(factors, gain);
        }
    }
}
