using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace MultiBeamClean.Formats.Fits;

/// <summary>How numbers are stored: BITPIX, with a scale, a zero, and the integer that means "no value".</summary>
internal readonly record struct FitsEncoding(int Bitpix, double Scale = 1, double Zero = 0, long? Blank = null)
{
    public int SizeBytes => Math.Abs(Bitpix) / 8;

    /// <summary>The physical value of element <paramref name="index"/>. A blank is NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Read(ReadOnlySpan<byte> bytes, int index) =>
        Zero + (Scale * (Bitpix == -32 ? BinaryPrimitives.ReadSingleBigEndian(bytes.Slice(index * 4, 4)) : ReadOther(bytes[(index * SizeBytes)..])));

    private double ReadOther(ReadOnlySpan<byte> bytes)
    {
        if (Bitpix == -64)
        {
            return BinaryPrimitives.ReadDoubleBigEndian(bytes);
        }

        long stored = Bitpix switch
        {
            8 => bytes[0],
            16 => BinaryPrimitives.ReadInt16BigEndian(bytes),
            32 => BinaryPrimitives.ReadInt32BigEndian(bytes),
            _ => BinaryPrimitives.ReadInt64BigEndian(bytes),
        };
        return stored == Blank ? double.NaN : stored;
    }
}
