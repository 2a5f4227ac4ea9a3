using System.Buffers.Binary;
using System.Text;
using SkiaSharp;

namespace MultiBeamClean.Plots;

/// <summary>An animated PNG: Skia compresses each frame, and its chunks are put in order here.</summary>
internal sealed class PngAnimation(Stream stream, double framesPerSecond, int frameCount) : IAnimation
{
    private const int SignatureBytes = 8, ChunkOverheadBytes = 12, MillisecondsPerSecond = 1000;

    private static readonly uint[] CrcTable = [.. Enumerable.Range(0, 256).Select(value =>
        Enumerable.Range(0, 8).Aggregate((uint)value, (crc, _) => (crc >> 1) ^ ((crc & 1) * 0xEDB88320)))];

    private int sequence;

    public void Add(SKBitmap frame)
    {
        using SKPixmap pixels = frame.PeekPixels();
        using SKData encoded = pixels.Encode(new SKPngEncoderOptions(SKPngEncoderFilterFlags.None, 6))!;
        byte[] png = encoded.ToArray();
        ILookup<string, byte[]> chunks = ChunksOf(png).ToLookup(chunk => chunk.Type, chunk => chunk.Data);
        bool isFirst = sequence == 0;
        if (isFirst)
        {
            stream.Write(png, 0, SignatureBytes);
            Write("IHDR", chunks["IHDR"].Single());
            Write("acTL", Words(frameCount, 0));
        }

        // The delay is a fraction of two halves of a word. The frame then replaces the last, with no blending.
        int delay = ((int)Math.Round(MillisecondsPerSecond / framesPerSecond) << 16) | MillisecondsPerSecond;
        Write("fcTL", [.. Words(sequence++, frame.Width, frame.Height, 0, 0, delay), 0, 0]);
        byte[] data = [.. chunks["IDAT"].SelectMany(part => part)];
        Write(isFirst ? "IDAT" : "fdAT", isFirst ? data : [.. Words(sequence++), .. data]);
    }

    public void Finish() => Write("IEND", []);

    private static IEnumerable<(string Type, byte[] Data)> ChunksOf(byte[] png)
    {
        for (int at = SignatureBytes; at < png.Length;)
        {
            int length = BinaryPrimitives.ReadInt32BigEndian(png.AsSpan(at));
            yield return (Encoding.ASCII.GetString(png, at + 4, 4), png[(at + 8)..(at + 8 + length)]);
            at += length + ChunkOverheadBytes;
        }
    }

    private static byte[] Words(params int[] values) =>
        [.. values.SelectMany(value => BitConverter.GetBytes(BinaryPrimitives.ReverseEndianness(value)))];

    private void Write(string type, byte[] data)
    {
        byte[] body = [.. Encoding.ASCII.GetBytes(type), .. data];
        uint crc = ~body.Aggregate(uint.MaxValue, (sum, next) => CrcTable[(byte)(sum ^ next)] ^ (sum >> 8));
        stream.Write([.. Words(data.Length), .. body, .. Words((int)crc)]);
    }
}
