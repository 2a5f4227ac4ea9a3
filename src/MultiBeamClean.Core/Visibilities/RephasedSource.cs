namespace MultiBeamClean.Visibilities;

/// <summary>A source seen from another phase centre. Both the phases and u, v and w are turned, so it is exact at any distance.</summary>
internal sealed class RephasedSource : IVisibilitySource
{
    private readonly IVisibilitySource source;
    private readonly double[][] rotation;

    private RephasedSource(IVisibilitySource source, SkyDirection centre)
    {
        this.source = source;
        Observation =
            source.Observation with { PhaseCentre = centre, PointingCentre = source.Observation.PointingCentre };
        double[][] oldAxes = AxesOf(source.Observation.PhaseCentre);
        rotation = Array.ConvertAll(AxesOf(centre), axis => Array.ConvertAll(oldAxes, old => Dot(axis, old[0], old[1], old[2])));
    }

    public Observation Observation { get; }

    public int BlockCount => source.BlockCount;

    public static IVisibilitySource To(SkyDirection centre, IVisibilitySource source)
    {
        Observation observation = source.Observation;
        if (!(observation.PhaseCentre.CosinesOf(centre).N > 0))
        {
            throw new MultiBeamCleanException("InvalidArgument",
                $"{string.Join(", ", observation.Origins)}: {centre} is more than 90 degrees from the phase centre, {observation.PhaseCentre}. Check the units and the order of -PhaseCentre.");
        }

        return centre == observation.PhaseCentre ? source : new RephasedSource(source, centre);
    }

    public IVisibilitySource? Product(Correlation product) =>
        source.Product(product) is { } whole ? new RephasedSource(whole, Observation.PhaseCentre) : null;

    [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveOptimization)]
    public VisibilityBlock ReadBlock(int index)
    {
        VisibilityBlock block = source.ReadBlock(index);
        var rows = new VisibilityRow[block.Rows.Length];
        var values = new ComplexFloat[block.Values.Length];
        for (int row = 0, sample = 0; row < rows.Length; row++)
        {
            VisibilityRow old = block.Rows[row];
            (double u, double v, double w) = (old.UMetres, old.VMetres, old.WMetres);
            rows[row] = old with { UMetres = Dot(rotation[0], u, v, w), VMetres = Dot(rotation[1], u, v, w), WMetres = Dot(rotation[2], u, v, w) };
            double delaySeconds = (w - rows[row].WMetres) / VisibilityBlock.SpeedOfLightMetresPerSecond;
            foreach (double hz in Observation.Layouts[block.LayoutIndex].FrequenciesHz)
            {
                if (block.Weights[sample] > 0)
                {
                    (double sin, double cos) = double.SinCosPi(2 * delaySeconds * hz);
                    (float real, float imaginary) = block.Values[sample];
                    values[sample] = new ComplexFloat((float)((real * cos) - (imaginary * sin)), (float)((real * sin) + (imaginary * cos)));
                }

                sample++;
            }
        }

        return block with { Rows = rows, Values = values };
    }

    private static double Dot(double[] axis, double x, double y, double z) => (axis[0] * x) + (axis[1] * y) + (axis[2] * z);

    /// <summary>East, north and the direction itself, in equatorial coordinates.</summary>
    private static double[][] AxesOf(SkyDirection direction)
    {
        (double sinRa, double cosRa) = double.SinCosPi(direction.RaDegrees / 180);
        (double sinDec, double cosDec) = double.SinCosPi(direction.DecDegrees / 180);
        return [[-sinRa, cosRa, 0], [-sinDec * cosRa, -sinDec * sinRa, cosDec], [cosDec * cosRa, cosDec * sinRa, sinDec]];
    }
}
