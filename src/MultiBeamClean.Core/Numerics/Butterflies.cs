using System.Runtime.CompilerServices;
using static MultiBeamClean.Numerics.Simd;

namespace MultiBeamClean.Numerics;

/// <summary>The decimation-in-frequency stages of <see cref="BatchFft"/>. Each runs over all blocks of radix × step elements.</summary>
internal static unsafe class Butterflies
{
    [MethodImpl(Hot)]
    public static void Two(ComplexLanes* block, ComplexLanes* end, nint step, float* twiddles)
    {
        for (; block < end; block += 2 * step)
        {
            float* twiddle = twiddles;
            for (ComplexLanes* a = block, b = block + step; a < block + step; a++, b++, twiddle += 2)
            {
                Floats ar = a->Real, ai = a->Imaginary, br = b->Real, bi = b->Imaginary;
                Store(a, ar + br, ai + bi);
                StoreTurned(b, ar - br, ai - bi, twiddle);
            }
        }
    }

    [MethodImpl(Hot)]
    public static void Three(ComplexLanes* block, ComplexLanes* end, nint step, float* twiddles)
    {
        Floats minusHalf = Splat(-0.5f), sin = Splat(0.8660254038f);
        for (; block < end; block += 3 * step)
        {
            float* twiddle = twiddles;
            for (ComplexLanes* a = block, b = a + step, c = b + step; a < block + step; a++, b++, c++, twiddle += 4)
            {
                Floats sumR = b->Real + c->Real, sumI = b->Imaginary + c->Imaginary;
                Floats oddR = sin * (b->Imaginary - c->Imaginary), oddI = sin * (c->Real - b->Real);
                Floats evenR = Fma(minusHalf, sumR, a->Real), evenI = Fma(minusHalf, sumI, a->Imaginary);
                Store(a, a->Real + sumR, a->Imaginary + sumI);
                StoreTurned(b, evenR + oddR, evenI + oddI, twiddle);
                StoreTurned(c, evenR - oddR, evenI - oddI, twiddle + 2);
            }
        }
    }

    [MethodImpl(Hot)]
    public static void Four(ComplexLanes* block, ComplexLanes* end, nint step, float* twiddles)
    {
        for (; block < end; block += 4 * step)
        {
            float* twiddle = twiddles;
            for (ComplexLanes* a = block, b = a + step, c = b + step, d = c + step; a < block + step; a++, b++, c++, d++, twiddle += 6)
            {
                Floats acR = a->Real + c->Real, acI = a->Imaginary + c->Imaginary, evenR = a->Real - c->Real, evenI = a->Imaginary - c->Imaginary;
                Floats bdR = b->Real + d->Real, bdI = b->Imaginary + d->Imaginary, oddR = b->Imaginary - d->Imaginary, oddI = d->Real - b->Real;
                Store(a, acR + bdR, acI + bdI);
                StoreTurned(b, evenR + oddR, evenI + oddI, twiddle);
                StoreTurned(c, acR - bdR, acI - bdI, twiddle + 2);
                StoreTurned(d, evenR - oddR, evenI - oddI, twiddle + 4);
            }
        }
    }

    [MethodImpl(Hot)]
    public static void LastFour(ComplexLanes* a, ComplexLanes* end)
    {
        for (; a < end; a += 4)
        {
            Floats acR = a[0].Real + a[2].Real, acI = a[0].Imaginary + a[2].Imaginary, evenR = a[0].Real - a[2].Real, evenI = a[0].Imaginary - a[2].Imaginary;
            Floats bdR = a[1].Real + a[3].Real, bdI = a[1].Imaginary + a[3].Imaginary, oddR = a[1].Imaginary - a[3].Imaginary, oddI = a[3].Real - a[1].Real;
            Store(a, acR + bdR, acI + bdI);
            Store(a + 1, evenR + oddR, evenI + oddI);
            Store(a + 2, acR - bdR, acI - bdI);
            Store(a + 3, evenR - oddR, evenI - oddI);
        }
    }

    [MethodImpl(Hot)]
    public static void Five(ComplexLanes* block, ComplexLanes* end, nint step, float* twiddles)
    {
        Floats cos1 = Splat(0.3090169944f), cos2 = Splat(-0.8090169944f), sin1 = Splat(0.9510565163f), sin2 = Splat(0.5877852523f);
        for (; block < end; block += 5 * step)
        {
            float* twiddle = twiddles;
            for (ComplexLanes* a = block, b = a + step, c = b + step, d = c + step, e = d + step; a < block + step; a++, b++, c++, d++, e++, twiddle += 8)
            {
                Floats beR = b->Real + e->Real, beI = b->Imaginary + e->Imaginary, cdR = c->Real + d->Real, cdI = c->Imaginary + d->Imaginary;
                Floats outerR = b->Imaginary - e->Imaginary, outerI = e->Real - b->Real, innerR = c->Imaginary - d->Imaginary, innerI = d->Real - c->Real;
                Floats evenR = Fma(cos1, beR, Fma(cos2, cdR, a->Real)), evenI = Fma(cos1, beI, Fma(cos2, cdI, a->Imaginary));
                Floats oddR = Fma(sin1, outerR, sin2 * innerR), oddI = Fma(sin1, outerI, sin2 * innerI);
                StoreTurned(b, evenR + oddR, evenI + oddI, twiddle);
                StoreTurned(e, evenR - oddR, evenI - oddI, twiddle + 6);
                (evenR, evenI) = (Fma(cos2, beR, Fma(cos1, cdR, a->Real)), Fma(cos2, beI, Fma(cos1, cdI, a->Imaginary)));
                (oddR, oddI) = ((sin2 * outerR) - (sin1 * innerR), (sin2 * outerI) - (sin1 * innerI));
                StoreTurned(c, evenR + oddR, evenI + oddI, twiddle + 2);
                StoreTurned(d, evenR - oddR, evenI - oddI, twiddle + 4);
                Store(a, a->Real + beR + cdR, a->Imaginary + beI + cdI);
            }
        }
    }

    [MethodImpl(Inline)]
    private static void Store(ComplexLanes* target, Floats real, Floats imaginary)
    {
        target->Real = real;
        target->Imaginary = imaginary;
    }

    [MethodImpl(Inline)]
    private static void StoreTurned(ComplexLanes* target, Floats real, Floats imaginary, float* twiddle)
    {
        Floats cos = Splat(twiddle[0]), sin = Splat(twiddle[1]);
        Store(target, Fma(-imaginary, sin, real * cos), Fma(real, sin, imaginary * cos));
    }
}
