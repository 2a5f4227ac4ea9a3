namespace MultiBeamClean.Variability;

/// <summary>The measured curve itself, with neighbouring integrations averaged for as long as they agree within the noise.</summary>
internal static class MeasuredSteps
{
    public static CurveFit Fit(double[] values, double[] weights, double noiseScale)
    {
        // A step has a level and a place, and the place is the best of many.
        double stepPrice = 4 + Math.Log(values.Length);
        LinkedList<Step> steps = new(values.Select((value, time) => new Step(time, weights[time], weights[time] > 0 ? value : 0)));
        var joins = new PriorityQueue<(LinkedListNode<Step> Left, Step Was, Step Next), double>();
        void Offer(LinkedListNode<Step>? left)
        {
            if (left?.Next is { Value: var right })
            {
                double both = left.Value.Weight + right.Weight;
                joins.Enqueue((left, left.Value, right), both > 0 ? Math.Pow(left.Value.Level - right.Level, 2) * left.Value.Weight * right.Weight / (both * noiseScale) : 0);
            }
        }

        for (LinkedListNode<Step>? step = steps.First; step is not null; step = step.Next)
        {
            Offer(step);
        }

        double misfit = 0;
        while (joins.TryDequeue(out var join, out double price) && price < stepPrice)
        {
            if (join.Left.List is not null && join.Left.Value == join.Was && join.Left.Next?.Value == join.Next)
            {
                double both = join.Was.Weight + join.Next.Weight;
                join.Left.Value = new Step(join.Was.Start, both, both > 0 ? double.Lerp(join.Was.Level, join.Next.Level, join.Next.Weight / both) : 0);
                steps.Remove(join.Left.Next);
                misfit += price;
                Offer(join.Left.Previous);
                Offer(join.Left);
            }
        }

        double[] fitted = new double[values.Length], variances = new double[values.Length];
        for (LinkedListNode<Step>? step = steps.First; step is not null; step = step.Next)
        {
            Range times = step.Value.Start..(step.Next?.Value.Start ?? values.Length);
            fitted.AsSpan(times).Fill(step.Value.Level);
            variances.AsSpan(times).Fill(step.Value.Weight > 0 ? 1 / step.Value.Weight : 0);
        }

        return new CurveFit(fitted, variances, misfit + (stepPrice * steps.Count), Invariant($"its measured curve in {steps.Count} steps"));
    }

    private readonly record struct Step(int Start, double Weight, double Level);
}
