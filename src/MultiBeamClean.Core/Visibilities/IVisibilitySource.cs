namespace MultiBeamClean.Visibilities;

/// <summary>The one way in for visibilities: a file, a simulation, or a view of another source.</summary>
internal interface IVisibilitySource
{
    Observation Observation { get; }

    int BlockCount { get; }

    /// <summary>Reads a block, which may be empty. Threads call this at once, in any order and many times over.</summary>
    VisibilityBlock ReadBlock(int index);

    /// <summary>
    /// The same blocks, rows and channels in one of the file's products, for exports and the gains of each hand. A view
    /// that adds to the values, flags them or weighs them passes its source's product on as it is; any other does to
    /// the product what it does to its own samples. Null if the products are lost.
    /// </summary>
    IVisibilitySource? Product(Correlation product) => null;
}
