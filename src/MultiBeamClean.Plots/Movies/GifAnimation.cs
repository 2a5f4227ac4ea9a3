using ScottPlot;
using SkiaSharp;

namespace MultiBeamClean.Plots;

/// <summary>
/// A GIF, which Skia cannot write. All frames share one palette of the colours that plots use, so nothing flickers.
/// </summary>
internal sealed class GifAnimation(Stream stream, double framesPerSecond) : IAnimation
{
    private const int IndexBits = 8, ClearCode = 1 << IndexBits, EndCode = ClearCode + 1, CodeCount = 4096;

    // The rest of the 256 are for the colour scale.
    private const int Greys = 22, CurveColours = 7, Tints = 6;

    private static readonly SKColor[] Palette = MakePalette();

    private readonly Dictionary<SKColor, byte> nearest = [];
    private bool hasStarted;

    public void Add(SKBitmap frame)
    {
        byte[] size = [.. Short(frame.Width), .. Short(frame.Height)];
        if (!hasStarted)
        {
            // The screen with its table of 256 colours, and the extension that makes the picture loop for ever.
            byte[] colours = [.. Palette.SelectMany(colour => (byte[])[colour.Red, colour.Green, colour.Blue])];
            stream.Write([.. "GIF89a"u8, .. size, 0xF7, 0, 0, .. colours]);
            stream.Write([0x21, 0xFF, 11, .. "NETSCAPE2.0"u8, 3, 1, 0, 0, 0]);
            hasStarted = true;
        }

        // The delay in hundredths of a second, and then the image at the top left.
        stream.Write([0x21, 0xF9, 4, 0, .. Short((int)Math.Round(100 / framesPerSecond)), 0, 0]);
        stream.Write([0x2C, 0, 0, 0, 0, .. size, 0, IndexBits]);
        foreach (byte[] block in Compress(Array.ConvertAll(frame.Pixels, IndexOf)).Chunk(byte.MaxValue))
        {
            stream.Write([(byte)block.Length, .. block]);
        }

        stream.WriteByte(0);
    }

    public void Finish() => stream.WriteByte(0x3B);

    private static byte[] Short(int value) => [(byte)value, (byte)(value >> 8)];

    private static SKColor[] MakePalette()
    {
        static IEnumerable<double> Steps(int count) => Enumerable.Range(0, count).Select(at => at / (count - 1.0));
        var heat = new ScottPlot.Colormaps.Inferno();
        Color[] others =
        [
            .. Steps(Greys).Select(step => Colors.Black.MixedWith(Colors.White, step)),
            .. from curve in Enumerable.Range(0, CurveColours)
               from step in Steps(Tints)
               select LineChart.ColourOf(curve).MixedWith(Colors.White, 0.85 * step),
            Colors.Aquamarine,
        ];
        IEnumerable<Color> scale = Steps(ClearCode - others.Length).Select(heat.GetColor);
        return [.. others.Concat(scale).Select(colour => colour.ToSKColor())];
    }

    // Lempel-Ziv-Welch, with codes that grow from 9 bits to 12 and are packed from the lowest bit.
    private static List<byte> Compress(byte[] indices)
    {
        List<byte> bytes = [];
        Dictionary<int, int> codes = [];
        (int pending, int pendingBits, int run) = (0, 0, indices[0]);
        void Put(int code, int highestCode)
        {
            pending |= code << pendingBits;
            for (pendingBits += int.Log2(highestCode) + 1; pendingBits >= 8; pendingBits -= 8, pending >>= 8)
            {
                bytes.Add((byte)pending);
            }
        }

        Put(ClearCode, EndCode);
        foreach (byte next in indices.AsSpan(1))
        {
            int key = (run << IndexBits) | next;
            if (codes.TryGetValue(key, out int longer))
            {
                run = longer;
                continue;
            }

            Put(run, EndCode + codes.Count);
            (codes[key], run) = (EndCode + codes.Count + 1, next);
            if (EndCode + codes.Count == CodeCount - 1)
            {
                Put(ClearCode, CodeCount - 1);
                codes.Clear();
            }
        }

        // A reader adds an entry for the last run too, which may widen the code that ends the data.
        Put(run, EndCode + codes.Count);
        Put(EndCode, EndCode + codes.Count + 1);
        bytes.AddRange(pendingBits > 0 ? [(byte)pending] : []);
        return bytes;
    }

    private byte IndexOf(SKColor colour)
    {
        static int Square(int value) => value * value;
        static byte Search(SKColor wanted) => (byte)Palette.Index().MinBy(entry => Square(entry.Item.Red - wanted.Red)
            + Square(entry.Item.Green - wanted.Green) + Square(entry.Item.Blue - wanted.Blue)).Index;
        return nearest.TryGetValue(colour, out byte index) ? index : nearest[colour] = Search(colour);
    }
}
