using SkiaSharp;

namespace MultiBeamClean.Plots;

/// <summary>A picture that loops, written a frame at a time. Frames are opaque, and all of one size.</summary>
internal interface IAnimation
{
    void Add(SKBitmap frame);

    void Finish();
}
