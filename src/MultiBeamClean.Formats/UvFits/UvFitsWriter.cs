using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;
using static System.FormattableString;

namespace MultiBeamClean.Formats.UvFits;

/// <summary>Writes a set as single-source UVFITS, without holding it in memory.</summary>
internal static class UvFitsWriter
{
    /// <summary>Parameters for what single precision leaves of u, v and w. Readers that do not know them lose only that.</summary>
    public const string FineU = "FINEU", FineV = "FINEV", FineW = "FINEW";

    /// <summary>The keyword that says both hands hold Stokes I, which is the form that most imagers expect.</summary>
    public const string HandsAreStokesI = "IHANDS";

    /// <summary>The keyword that says the rows come from observations that pointed differently.</summary>
    public const string SeveralPointings = "MIXPOINT";

    /// <summary>The stream must be able to seek.</summary>
    public static void Write(Stream stream, VisibilitySet set, Job job)
    {
        var exported = new ExportedSamples(set, job);
        Observation observation = set.Observation;
        var plan = new BandPlan(observation.Layouts, set.Survey);
        int[] numbers = NumberAntennas(set);
        double dayMjd = Math.Floor(set.StartMjd);
        var assembler = new GroupAssembler(exported, plan, numbers, dayMjd);
        SkyDirection pointing = observation.PointingCentre ?? set.PhaseCentre;
        FitsHeader header = new FitsHeader()
            .Set("OBJECT", set.Field).Set("TELESCOP", set.Telescope).Set("INSTRUME", set.Telescope).Set("DATE-OBS", FitsConventions.FormatDate(dayMjd)[..10])
            .Set("BSCALE", 1.0).Set("BZERO", 0.0).Set("BUNIT", "JY").Set("SPECSYS", observation.SpectralFrame)
            .Set("OBSRA", pointing.RaDegrees).Set("OBSDEC", pointing.DecDegrees).Set("ORIGIN", FitsConventions.Origin)
            .Set(SeveralPointings, observation.PointingCentre is null, "the rows are of several pointings")
            .Set(HandsAreStokesI, exported.HandsAreCopies, "both hands hold Stokes I");

        // pyuvdata fails on RADESYS as the standard spells it. Every reader knows EPOCH, and pyuvdata PHSFRAME too.
        header.Set("EPOCH", FitsConventions.EquinoxOf(observation.Frame))
            .Set("PHSFRAME", observation.Frame == "ICRS" ? "icrs" : null);
        header.History.AddRange(["AIPS WTSCAL = 1.0", "AIPS   SORT ORDER = '**'"]);
        int code = assembler.FirstCode;

        // The empty first axis needs no description, but fitsverify misses it.
        FitsAxis.Write(header, 1, "", 0, 1, 1);
        FitsAxis.Write(header, 2, "COMPLEX", 1, 1, 1);
        FitsAxis.Write(header, 3, "STOKES", code, 1, Math.Sign(code));
        FitsAxis.Write(header, 4, "FREQ", plan.Bands[0].FirstHz, 1, plan.Bands[0].StepHz);
        FitsAxis.Write(header, 5, "IF", 1, 1, 1);
        FitsAxis.Write(header, 6, "RA", set.PhaseCentre.RaDegrees, 1, 1);
        FitsAxis.Write(header, 7, "DEC", set.PhaseCentre.DecDegrees, 1, 1);
        string[] names = assembler.ParameterNames;
        foreach ((int index, string name) in names.Index())
        {
            header.Set(Invariant($"PTYPE{index + 1}"), name).Set(Invariant($"PSCAL{index + 1}"), 1.0)
                .Set(Invariant($"PZERO{index + 1}"), index == Array.IndexOf(names, "DATE") ? dayMjd + Mjd.JulianDateOfZero : 0.0);
        }

        var writer = new FitsWriter(stream);
        writer.WriteGroups(header, names.Length, [3, assembler.ProductCount, plan.ChannelCount, plan.Bands.Count, 1, 1],
            Groups());
        FrequencyTable.Write(writer, plan);
        List<Antenna> antennas = [.. observation.Antennas.Select((antenna, index) => antenna with { Number = numbers[index] }).Where(antenna => antenna.Number > 0).OrderBy(antenna => antenna.Number)];
        AntennaTables.Write(
            writer, antennas, set.Telescope, dayMjd, plan.Bands[0].FirstHz, plan.Bands.Count, exported.HasLinearFeeds);

        IEnumerable<ReadOnlyMemory<float>> Groups()
        {
            foreach (ReadOnlyMemory<float> group in assembler.Groups())
            {
                yield return group;
            }

            // Only now is it known whether the rows came in order, and the header is about to be written again.
            header.History[^1] = exported.IsSorted ? "AIPS   SORT ORDER = 'TB'" : header.History[^1];
        }
    }

    /// <summary>Antennas keep their numbers if UVFITS allows them, and are counted from 1 if not. Unused ones get 0.</summary>
    private static int[] NumberAntennas(VisibilitySet set)
    {
        bool keeps = set.Antennas.All(antenna => antenna.Number is >= 1 and < 2048) && set.Antennas.DistinctBy(antenna => antenna.Number).Count() == set.Antennas.Count;
        return [.. set.Observation.Antennas.Select((antenna, index) => !set.Survey.UsesAntenna(index) ? 0 : keeps ? antenna.Number : index + 1)];
    }
}
