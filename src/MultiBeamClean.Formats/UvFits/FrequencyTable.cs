using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Jobs;
using MultiBeamClean.Visibilities;
using static System.FormattableString;

namespace MultiBeamClean.Formats.UvFits;

/// <summary>The channels of a frequency setup, from the FREQ axis and the FQ table.</summary>
internal static class FrequencyTable
{
    public const string Name = "AIPS FQ";

    private const double MostHz = 1e16;

    public static ChannelLayout Read(FitsFile file, GroupLayout layout, int setup, UvSource source, Job job)
    {
        FitsHeader header = file.Primary.Header;
        FitsAxis axis = layout.Frequency;
        double headerStepHz = axis.Step * axis.HzPerUnit;
        FitsTable? table = file.Find(Name)?.ReadTable();
        int row = table is null ? -1 : table.RowCount == 1 && setup == 1 ? 0 : Array.IndexOf(table.Integers("FRQSEL", 1), setup);
        if (row < 0 && (layout.IfCount > 1 || setup > 1))
        {
            throw header.Corrupt(Invariant($"no FQ table gives the frequencies of the {layout.IfCount} IFs of setup {setup}, so the end of the file may be missing"));
        }

        double[] Cells(string column) => row >= 0 && (table!.Has(column) || column == "IF FREQ")
            ? table.Doubles(column, layout.IfCount)[(row * layout.IfCount)..((row + 1) * layout.IfCount)] : new double[layout.IfCount];
        double[] offsetsHz = Cells("IF FREQ"), stepsHz = Cells("CH WIDTH"), sidebands = Cells("SIDEBAND"), totalsHz = Cells("TOTAL BANDWIDTH");

        // Widths should carry the sign. If none in the table does under a descending axis, the sidebands decide.
        bool areUnsigned = headerStepHz < 0 && stepsHz.All(stepHz => stepHz > 0)
            && table!.Doubles("CH WIDTH").All(stepHz => stepHz >= 0);
        bool marksSidebands = areUnsigned && table!.Has("SIDEBAND")
            && table.Doubles("SIDEBAND").Any(sideband => sideband < 0);
        if (!areUnsigned && layout.ChannelCount > 1 && stepsHz.Zip(sidebands).Any(band => band is ( > 0, < 0)))
        {
            job.Warn($"{file.Path}: an IF is marked as lower sideband but has a positive channel width. Its frequencies are taken to ascend, as the width says.");
        }

        int count = layout.IfCount * layout.ChannelCount;
        var channels = new ChannelLayout(new double[count], new double[count], new int[count]);
        for (int band = 0, at = 0; band < layout.IfCount; band++)
        {
            double stepHz = stepsHz[band] == 0 ? headerStepHz : areUnsigned && !(marksSidebands && sidebands[band] > 0)
                ? -stepsHz[band]
                : stepsHz[band];

            // The table has the width in single precision only.
            stepHz = (float)stepHz == (float)headerStepHz ? headerStepHz : stepHz;
            double widthHz = header.Text("ORIGIN") == FitsConventions.Origin && totalsHz[band] > 0 ? totalsHz[band] / layout.ChannelCount : Math.Abs(stepHz);
            for (int channel = 0; channel < layout.ChannelCount; channel++, at++)
            {
                channels.FrequenciesHz[at] = (axis.Value * axis.HzPerUnit) + offsetsHz[band] + source.OffsetsHz.ElementAtOrDefault(band) + ((channel + 1 - axis.Pixel) * stepHz);
                (channels.WidthsHz[at], channels.Windows[at]) = (widthHz, band);
            }
        }

        return channels.FrequenciesHz.All(hz => hz is > 0 and < MostHz) && channels.WidthsHz.All(hz => hz < MostHz) ? channels : throw header.Corrupt("a channel has an impossible frequency");
    }

    public static void Write(FitsWriter writer, BandPlan plan)
    {
        int count = plan.Bands.Count;
        writer.WriteTable(
            Name,
            [
                FitsColumn.Of("FRQSEL", Enumerable.Repeat(1, 1).ToArray()),
                FitsColumn.Of("IF FREQ", plan.Bands.Select(band => band.FirstHz - plan.Bands[0].FirstHz).ToArray(), "HZ", count),
                FitsColumn.Of("CH WIDTH", plan.Bands.Select(band => (float)band.StepHz).ToArray(), "HZ", count),
                FitsColumn.Of("TOTAL BANDWIDTH", plan.Bands.Select(band => (float)(band.WidthHz * plan.ChannelCount)).ToArray(), "HZ", count),
                FitsColumn.Of("SIDEBAND", plan.Bands.Select(band => band.StepHz < 0 ? -1 : 1).ToArray(), perRow: count),
            ],
            new FitsHeader().Set("EXTVER", 1).Set("NO_IF", count));
    }
}
