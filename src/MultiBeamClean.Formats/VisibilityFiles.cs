using MultiBeamClean.Formats.MeasurementSet;
using MultiBeamClean.Formats.UvFits;
using MultiBeamClean.Jobs;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Formats;

/// <summary>Opens visibilities in any format, which is told by content and never by name.</summary>
internal static class VisibilityFiles
{
    /// <summary>Several files of one field make one source, centred as the first is unless a centre is given.</summary>
    public static IVisibilitySource Open(IEnumerable<string> paths, ImportOptions options, Job job, SkyDirection? phaseCentre = null) =>
        FieldJoiner.Join([.. paths.Distinct().Select(path => Open(path, options, job))], phaseCentre, job);

    public static IVisibilitySource Open(string path, ImportOptions options, Job job) =>
        OpenSiblings(path, options, job)[0];

    /// <summary>A source for each polarisation that is asked for.</summary>
    public static IVisibilitySource[] OpenSiblings(string path, ImportOptions options, Job job) =>
        FileSource.AllOf(OpenFile(path, options, job), options.AllStokes);

    private static IVisibilityFile OpenFile(string path, ImportOptions options, Job job)
    {
        if (!Directory.Exists(path))
        {
            return UvFitsSource.Open(path, options, job);
        }

        return MeasurementSetSource.IsTable(path)
            ? new MeasurementSetSource(path, options, job)
            : throw new MultiBeamCleanException("NotVisibilities", $"{path}: this folder is not a Measurement Set, as it has no table.dat. To read the files in it, name them, such as with *.uvfits.");
    }
}
