using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Instrument;
using MultiBeamClean.Sky;
using static MultiBeamClean.Formats.Results.RecordTable;

namespace MultiBeamClean.Formats.Results;

/// <summary>The primary beam and the smearing. A result holds them whole, so it needs no beam file again.</summary>
internal static class BeamTables
{
    public static void Write(FitsWriter writer, InstrumentModel instrument)
    {
        void WriteRow(string name, params FitsColumn?[] columns) =>
            writer.WriteTable(name, [.. columns.OfType<FitsColumn>()]);
        if (instrument.Beam is { } beam)
        {
            WriteRow(
                "PRIMARY_BEAM", RecordTable.Text("NAME", beam.Name), RecordTable.Text("KIND", beam.Pattern.Kind),
                Numbers("PARAMETERS", beam.Pattern.Parameters()), Number("LIMIT", beam.Limit),
                Number("RA", beam.Centre.RaDegrees, "deg"), Number("DEC", beam.Centre.DecDegrees, "deg"),
                Numbers("ANGLES", beam.Angles, "rad"), Numbers("FREQUENCIES", beam.FrequenciesHz, "Hz"),
                Number("TURNS", beam.Modulation is null ? 0 : 1));
        }

        if (instrument.Smearing is { } smearing)
        {
            WriteRow(
                "SMEARING", Numbers("WIDTHS", smearing.WidthsHz, "Hz"),
                Number("INTEGRATION", smearing.IntegrationSeconds, "s"),
                Number("IN_FREQUENCY", smearing.InFrequency ? 1 : 0), Number("IN_TIME", smearing.InTime ? 1 : 0));
        }
    }

    public static InstrumentModel Read(FitsFile file, SkyDirection phaseCentre, int timeCount)
    {
        RecordRow? RowOf(string name) => file.Find(name) is { } hdu ? new RecordRow(hdu.ReadTable()) : null;
        PrimaryBeam? beam = RowOf("PRIMARY_BEAM") is { } own ? ReadBeam(own, phaseCentre, timeCount) : null;
        return InstrumentModel.Perfect.WithBeam(beam) with
        {
            Smearing = RowOf("SMEARING") is { } row ? ReadSmearing(row, phaseCentre) : null,
        };
    }

    private static Smearing ReadSmearing(RecordRow row, SkyDirection phaseCentre)
    {
        row.Require(row.Has("WIDTHS"), "the smearing has no channels");
        return new Smearing(row.Numbers("WIDTHS"), row.Number("INTEGRATION"), phaseCentre.DecDegrees)
        {
            InFrequency = row.Flag("IN_FREQUENCY"),
            InTime = row.Flag("IN_TIME"),
        };
    }

    private static PrimaryBeam ReadBeam(RecordRow row, SkyDirection phaseCentre, int timeCount)
    {
        BeamPattern? pattern = BeamPattern.Create(row.Text("KIND"), row.Numbers("PARAMETERS"));
        row.Require(pattern is not null && timeCount > 0 && row.Has("FREQUENCIES"), "the primary beam is impossible");
        return new PrimaryBeam(
            new BeamModel(row.Text("NAME"), pattern!), phaseCentre,
            new SkyDirection(row.Number("RA"), row.Number("DEC")),
            row.NoneOr("ANGLES", timeCount), row.Numbers("FREQUENCIES"), row.Flag("TURNS"))
                .WithLimit(row.Number("LIMIT"));
    }
}
