using System.Collections;
using System.Management.Automation;
using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Instrument;
using MultiBeamClean.Jobs;

namespace MultiBeamClean.Cmdlets;

/// <summary>Reads -PrimaryBeam: a word, the path of a FITS cube, or a table of a Gaussian or a dish.</summary>
internal static class BeamArgument
{
    private const string Width = "FwhmArcminAt1GHz", Ratio = "AxisRatio";
    private const string Diameter = "DiameterMetres", Blockage = "BlockageMetres";

    private static readonly string Remedy = $"-PrimaryBeam takes {string.Join(", ", BeamRequest.Words)}, a FITS cube, "
        + $"@{{ {Width} = 86.25; {Ratio} = 1.05 }} or @{{ {Diameter} = 25; {Blockage} = 2 }}.";

    /// <param name="fullPath">Makes a path absolute.</param>
    public static BeamRequest? Read(object? given, Func<string, string> fullPath) => LooseObjects.Unwrap(given) switch
    {
        null => null,
        string word when BeamRequest.Named(word) is { } named => named,
        string path when File.Exists(fullPath(path)) => Of(BeamCubeFile.Read(fullPath(path))),
        string other => throw new MultiBeamCleanException(
            Path.HasExtension(other) ? "FileNotFound" : "InvalidArgument",
            $"'{other}' is neither a known primary beam nor a file. {Remedy}"),
        FileInfo file => Read(file.FullName, fullPath),
        IDictionary table => FromTable(table, table.Keys.Cast<object>().Select(key => $"{key}")),
        PSObject row => FromTable(row, row.Properties.Select(property => property.Name)),
        _ => throw new MultiBeamCleanException("InvalidArgument", Remedy),
    };

    private static BeamRequest Of(BeamModel model) => new(model.Name, model);

    private static BeamRequest FromTable(object table, IEnumerable<string> keys)
    {
        static MultiBeamCleanException Refuse(string fault) => new("InvalidArgument", $"{fault} {Remedy}");
        double Number(string key, double least, double most, double? otherwise = null) =>
            (LooseObjects.Member(table, key) is null ? otherwise : LooseObjects.Number(table, key)) is { } value
            && value >= least && value <= most
                ? value
                : throw Refuse(FormattableString.Invariant($"{key} must be a number from {least} to {most:G6}."));
        bool isDish = LooseObjects.Member(table, Diameter) is not null;
        string[] known = isDish ? [Diameter, Blockage] : [Width, Ratio];
        if (keys.Except(known, StringComparer.OrdinalIgnoreCase).ToArray() is [var key, ..])
        {
            throw Refuse($"'{key}' is no key of this beam.");
        }

        double size = isDish ? Number(Diameter, 0.1, 1000) : Number(Width, 0.1, 1e5);
        return Of(isDish
            ? BeamModels.Airy(size, Number(Blockage, 0, size / 2, 0))
            : BeamModels.Gaussian(new GaussianPattern(size, Number(Ratio, 0.5, 2, 1))));
    }
}
