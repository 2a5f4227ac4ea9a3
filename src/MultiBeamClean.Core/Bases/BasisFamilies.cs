namespace MultiBeamClean.Bases;

public enum TimeFamily
{
    /// <summary>cos(πkx), with x from 0 to 1 over the observation.</summary>
    Cosine,

    /// <summary>T_k(2x − 1).</summary>
    Chebyshev,

    /// <summary>cos(2πkx) and sin(2πkx).</summary>
    Fourier,

    /// <summary>(2x − 1)^k.</summary>
    Taylor,
}

public enum FrequencyFamily
{
    /// <summary>T_k of the frequency, scaled to run from −1 at the lowest channel to 1 at the highest.</summary>
    Chebyshev,

    /// <summary>(ν/ν₀ − 1)^k, with ν₀ the middle of the band.</summary>
    Taylor,

    /// <summary>(ln ν/ν₀)^k.</summary>
    LogTaylor,
}
