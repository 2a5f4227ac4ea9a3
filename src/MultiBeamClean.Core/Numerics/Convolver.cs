using System.Runtime.CompilerServices;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Numerics;

/// <summary>Convolution and correlation of centred images, by products of their transforms on one plane.</summary>
internal sealed unsafe class Convolver(HalfPlane plane, int width, int height) : IDisposable
{
    private readonly HalfPlaneFft fft = new(plane, width, height);

    /// <summary>A plane on which nothing wraps round into an image of this size.</summary>
    public static HalfPlane PlaneFor(int width, int height)
    {
        (int lengthU, int lengthV) = (BatchFft.GoodLength(2 * width), BatchFft.GoodLength(2 * height));
        return new HalfPlane(lengthU, lengthV, 0, lengthU, 0, (lengthV / 2) + 1);
    }

    /// <summary>The image and its transform may share an array.</summary>
    public void Transform(float[] image, float[] transform, Job job)
    {
        fixed (float* target = transform)
        {
            fft.FromImage(image, target, null, job);
        }
    }

    /// <summary>Adds scale × a × b to a sum, which <see cref="AddToImage"/> turns into the convolution, or the correlation a ⋆ b.</summary>
    public void AddProduct(float[] a, float[] b, bool correlate, double scale, float[] sum, Job job)
    {
        // Each stored v stands for −v too, except the two that are their own mirror images.
        var weights = new float[plane.Pitch];
        weights.AsSpan(0, plane.CountV).Fill((float)(2 * scale / plane.LengthU / plane.LengthV));
        weights[0] = weights[plane.CountV - 1] = weights[1] / 2;
        const int RowsAtOnce = 16;
        job.For(plane.CountU / RowsAtOnce, part => AddProduct(a, b, correlate ? -1 : 1, weights, sum, part * RowsAtOnce, RowsAtOnce));
    }

    /// <summary>Leaves the sum zeroed.</summary>
    public void AddToImage(float[] sum, float[] image, Job job)
    {
        fixed (float* source = sum)
        {
            fft.AddToImage(source, image, null, job);
        }
    }

    public void Dispose() => fft.Dispose();

    [MethodImpl(Hot)]
    private void AddProduct(float[] left, float[] right, float sign, float[] weights, float[] sum, int firstRow, int rowCount)
    {
        nint imaginary = (nint)plane.ImaginaryOffset, pitch = plane.Pitch, countV = plane.CountV;
        fixed (float* a = left, b = right, weight = weights, target = sum)
        {
            for (nint row = firstRow; row < firstRow + rowCount; row++)
            {
                for (nint v = 0, at = row * pitch; v < countV; v += Lanes, at += Lanes)
                {
                    Floats real = At(b + at) * At(weight + v), across = At(b + at + imaginary) * At(weight + v) * sign;
                    At(target + at) += (At(a + at) * real) - (At(a + at + imaginary) * across);
                    At(target + at + imaginary) += (At(a + at) * across) + (At(a + at + imaginary) * real);
                }
            }
        }
    }
}
