using System.Runtime.CompilerServices;
using MultiBeamClean.Analysis;
using MultiBeamClean.Bases;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Numerics;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

/// <summary>Remembers, for as long as an object lives, the pipeline that makes it again.</summary>
internal static class Provenance
{
    private static readonly Type[] Tracked = [typeof(VisibilitySet), typeof(BasisSet), typeof(BeamSet), typeof(CleanResult), typeof(SkyImage), typeof(LightCurvePoint), typeof(VariableSource)];

    private static readonly ConditionalWeakTable<object, Origin> Origins = [];

    public static bool Tracks(Type? type) => Array.Exists(Tracked, tracked => tracked.IsAssignableFrom(type));

    /// <summary>Null if no cmdlet made the object.</summary>
    public static string? Of(object item) => OfAll([item]);

    /// <summary>Gives an object a pipeline of its own, such as the one saved with a result. Writing the object later does not replace it.</summary>
    public static void Set(object item, string pipeline) => Origins.AddOrUpdate(item, new Origin(new Batch(pipeline) { Count = 1 }, 0));

    /// <summary>The pipeline that outputs just these objects, in this order. Null unless one command made them all.</summary>
    public static string? OfAll(IReadOnlyList<object> items)
    {
        Origin?[] origins = [.. items.Select(item => Origins.TryGetValue(item, out Origin? origin) ? origin : null)];
        if (origins is not [{ Batch: var batch }, ..] || !Array.TrueForAll(origins, origin => origin?.Batch == batch))
        {
            return null;
        }

        int[] indices = [.. origins.Select(origin => origin!.Index)];
        return !batch.MayGrow && indices.SequenceEqual(Enumerable.Range(0, batch.Count)) ? batch.Pipeline : $"@({batch.Pipeline})[{Ranges(indices)}]";
    }

    public static Batch? BatchOf(object item) => Origins.TryGetValue(item, out Origin? origin) ? origin.Batch : null;

    /// <summary>Notes the next output of a command. An object that only passes through keeps the pipeline it had.</summary>
    public static void Add(object item, Batch batch) => Origins.TryAdd(item, new Origin(batch, batch.Count++));

    private static string Ranges(int[] indices)
    {
        int[] runs = Binning.Number(indices.Length, at => indices[at] != indices[at - 1] + 1);
        return indices.Length == 1
            ? FormattableString.Invariant($"{indices[0]}")
            : string.Join(" + ", indices.Zip(runs).GroupBy(pair => pair.Second, pair => pair.First).Select(run => FormattableString.Invariant($"{run.First()}..{run.Last()}")));
    }

    /// <summary>All that one command output for one input.</summary>
    internal sealed class Batch(string pipeline)
    {
        public string Pipeline => pipeline;

        public int Count { get; set; }

        /// <summary>Whether the command is still running and may output more, so that its first output is not yet all of it.</summary>
        public bool MayGrow { get; set; }
    }

    private sealed record Origin(Batch Batch, int Index);
}
