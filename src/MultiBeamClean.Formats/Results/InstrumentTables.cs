using System.Numerics;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Instrument;
using MultiBeamClean.Noise;
using MultiBeamClean.Results;
using static MultiBeamClean.Formats.Results.RecordTable;

namespace MultiBeamClean.Formats.Results;

/// <summary>The gains, the noise model with its flags, and what error bars need. Format 1 has none of these.</summary>
internal static class InstrumentTables
{
    public static void Write(FitsWriter writer, CleanRecord record)
    {
        void WriteRow(string name, params FitsColumn?[] columns) =>
            writer.WriteTable(name, [.. columns.OfType<FitsColumn>()]);
        ErrorSummary errors = record.Errors;
        WriteRow(
            "ERRORS", Number("WHITE", errors.WhiteJy, "Jy/beam"), Number("THERMAL", errors.ThermalJy, "Jy/beam"),
            Number("WHITE_VARIANCE", errors.WhiteVariance), Numbers("INFLATIONS", errors.Inflations),
            Numbers("TIME_SHARES", errors.TimeShares), Numbers("CHANNEL_SHARES", errors.ChannelShares));
        if (record.State.Noise is { } noise)
        {
            WriteRow(
                "NOISE", Number("ANTENNAS", noise.AntennaCount),
                Numbers("WINDOWS", [.. noise.Windows.Select(window => (double)window)]),
                Numbers("FLAG_STARTS", [.. noise.Flags.Starts.Select(key => (double)key)]),
                Numbers("FLAG_ENDS", [.. noise.Flags.Ends.Select(key => (double)key)]),
                Numbers("USUAL_WEIGHTS", noise.UsualWeights), Numbers("BY_GROUP", noise.ByGroup),
                Numbers("BY_TIME", noise.ByTime),
                Numbers("BY_CHANNEL", noise.ByChannel), Numbers("BY_ANTENNA_TIME", noise.ByAntennaTime));
        }

        if (record.State.Instrument.Gains is { } gains)
        {
            WriteGains(writer, "GAIN", gains, null);
        }

        if (record.State.Noise?.Hands is { } hands)
        {
            WriteGains(writer, "HAND_GAIN", hands.Table, hands.Names);
        }
    }

    public static ErrorSummary ReadErrors(FitsFile file, int timeCount, int channelCount)
    {
        var row = new RecordRow(file.Require("ERRORS").ReadTable());
        return new ErrorSummary
        {
            WhiteJy = row.Number("WHITE"),
            ThermalJy = row.Number("THERMAL"),
            WhiteVariance = row.Number("WHITE_VARIANCE"),
            Inflations = row.Numbers("INFLATIONS"),
            TimeShares = row.NoneOr("TIME_SHARES", timeCount),
            ChannelShares = row.NoneOr("CHANNEL_SHARES", channelCount),
        };
    }

    public static CleanState Read(FitsFile file, CleanState state, int timeCount) => state with
    {
        Noise = file.Find("NOISE") is { } noise
            ? ReadNoise(new RecordRow(noise.ReadTable()), timeCount) with { Hands = ReadHands(file, timeCount) }
            : null,
        Instrument = ReadGains(file, "GAIN", timeCount) is { } gains
            ? state.Instrument with { Gains = gains }
            : state.Instrument,
    };

    private static void WriteGains(FitsWriter writer, string name, GainTable gains, string? hands)
    {
        writer.WriteTable($"{name}_ANTENNAS", [FitsColumn.Of("NAME", gains.Antennas)]);
        foreach ((int term, Complex[] logs) in gains.Logs.Index())
        {
            FitsColumn?[] columns =
            [
                RecordTable.Text("TERM", term == 0 ? "all channels" : gains.Names[term - 1]),
                Numbers("LOG_AMPLITUDE", Array.ConvertAll(logs, log => log.Real)),
                Numbers("PHASE", Array.ConvertAll(logs, log => log.Imaginary), "rad"),
                term == 0
                    ? Numbers("SOLVED", Array.ConvertAll(gains.IsSolved, solved => solved ? 1.0 : 0))
                    : Numbers("PROFILE", gains.Profiles[term - 1]),
                term == 0 ? Numbers("FLUX_ERRORS", gains.FluxErrors) : null,
                term == 0 ? Number("PARAMETERS", gains.Parameters) : null,
                term == 0 && hands is not null ? RecordTable.Text("HANDS", hands) : null,
            ];
            writer.WriteTable($"{name}S", [.. columns.OfType<FitsColumn>()], new FitsHeader().Set("EXTVER", term + 1));
        }
    }

    private static HandGains? ReadHands(FitsFile file, int timeCount)
    {
        if (ReadGains(file, "HAND_GAIN", timeCount) is not { } table)
        {
            return null;
        }

        var row = new RecordRow(file.Require("HAND_GAINS").ReadTable());
        row.Require(row.Text("HANDS") is "RL" or "XY", "the hands are neither RL nor XY");
        return new HandGains(table, row.Text("HANDS"));
    }

    private static NoiseModel ReadNoise(RecordRow row, int timeCount)
    {
        row.Require(row.Has("WINDOWS"), "the noise model has no channels");
        var model =
            new NoiseModel(row.Integer("ANTENNAS", ushort.MaxValue / 2), row.Indices("WINDOWS", ushort.MaxValue));
        double[] starts = row.Numbers("FLAG_STARTS"), ends = row.NoneOr("FLAG_ENDS", starts.Length);
        row.Require(ends.Length == starts.Length, "the flags have no ends");
        return model with
        {
            Flags = new FlagTable(Array.ConvertAll(starts, key => (long)key), Array.ConvertAll(ends, key => (long)key)),
            UsualWeights = row.NoneOr("USUAL_WEIGHTS", model.GroupCount),
            ByGroup = row.NoneOr("BY_GROUP", model.GroupCount),
            ByTime = row.NoneOr("BY_TIME", timeCount),
            ByChannel = row.NoneOr("BY_CHANNEL", model.Windows.Length),
            ByAntennaTime = row.NoneOr("BY_ANTENNA_TIME", timeCount * model.AntennaCount),
        };
    }

    private static GainTable? ReadGains(FitsFile file, string name, int timeCount)
    {
        if (file.Find($"{name}_ANTENNAS")?.ReadTable().Strings("NAME") is not { } antennas)
        {
            return null;
        }

        file.Require($"{name}S");
        RecordRow[] terms = [.. file.FindAll($"{name}S").Select(hdu => new RecordRow(hdu.ReadTable()))];
        int count = timeCount * antennas.Length;
        Complex[] LogsOf(RecordRow row) => [.. row.Numbers("LOG_AMPLITUDE", count)
            .Zip(row.Numbers("PHASE", count), (size, phase) => new Complex(size, phase))];
        return new GainTable(
            antennas, Array.ConvertAll(terms, LogsOf), Array.ConvertAll(terms[1..], row => row.Numbers("PROFILE")),
                Array.ConvertAll(terms[1..], row => row.Text("TERM")))
        {
            IsSolved = Array.ConvertAll(terms[0].Numbers("SOLVED", count), solved => solved != 0),
            FluxErrors = terms[0].Numbers("FLUX_ERRORS", timeCount),
            Parameters = terms[0].Number("PARAMETERS"),
        };
    }
}
