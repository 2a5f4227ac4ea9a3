namespace MultiBeamClean.Visibilities;

/// <summary>The one way in for visibilities: a file, a simulation, or a view of another source.</summary>
internal interface IVisibilitySource
{
    Observation Observation { get; }

    int BlockCount { get; }

    /// <summary>Reads a block, which may be empty. Threads call this at once, in any order and many times over.</summary>
    VisibilityBlock ReadBlock(int index);
}
