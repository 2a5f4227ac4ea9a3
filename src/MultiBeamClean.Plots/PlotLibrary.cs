using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SkiaSharp;

namespace MultiBeamClean.Plots;

/// <summary>Finds out whether the native drawing library loads, before anything depends on it.</summary>
internal static class PlotLibrary
{
    private static readonly Lazy<Exception?> Fault = new(() =>
    {
        try
        {
            Start();
            return null;
        }
        catch (Exception exception) when (exception is DllNotFoundException or TypeInitializationException or BadImageFormatException or EntryPointNotFoundException or IOException or InvalidOperationException)
        {
            return exception;
        }
    });

    public static bool IsAvailable => Fault.Value is null;

    public static string WhyUnavailable =>
        $"The native plotting library (libSkiaSharp) is missing or cannot load on {RuntimeInformation.RuntimeIdentifier}, so nothing can be drawn. " +
        "The rest of the module works: write FITS with Export-FitsImage and draw that elsewhere, or install the module from a clone on this machine.";

    public static void Require()
    {
        if (!IsAvailable)
        {
            throw new MultiBeamCleanException("NoPlotLibrary", WhyUnavailable, Fault.Value);
        }
    }

    // Not inlined, so that a missing assembly fails inside the try block.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Start()
    {
        // This call makes no native object, whose finalizer would fail again and end the process.
        SkiaSharpVersion.CheckNativeLibraryCompatible(throwIfIncompatible: true);
        PlotFont.Install();
    }
}
