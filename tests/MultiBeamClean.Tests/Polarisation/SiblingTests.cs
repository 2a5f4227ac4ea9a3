using MultiBeamClean.Formats;
using MultiBeamClean.Tests.UvFits;
using MultiBeamClean.Tests.Visibilities;

namespace MultiBeamClean.Tests.Polarisation;

public sealed class SiblingTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task Several_polarisations_take_one_pass_through_views_and_processes()
    {
        string path = new UvFile().Save(folder["a"]);
        var file = new Counted(Formats.UvFits.UvFitsSource.Open(path, new ImportOptions(), Job.Default));
        IVisibilitySource[] sources =
            [.. FileSource.AllOf(file, [Stokes.V, Stokes.I]).Select(one => new ConcatenatedSource([one]))];
        VisibilitySet[] sets = VisibilitySet.CreateSiblings(sources, Job.Default);

        Assert.Equal(file.BlockCount, file.ReadCount);
        SampleAssert.Same(
            UvFile.Truth.Select(sample => sample with { Value = new ComplexFloat(0.25f, 0) }), sets[0].Source);
        SampleAssert.Same(UvFile.Truth, sets[1].Source);
        Assert.Equal([Stokes.V, Stokes.I], sets[0].Siblings!.Stokes);
        Assert.Same(sets[0].Siblings, new VisibilitySelection { Windows = [0] }.Apply(sets[1], Job.Default).Siblings);
        Assert.Null(VisibilityFiles.Open(path, new ImportOptions(), Job.Default).Observation.Siblings);
        VisibilitySet[][] shares = await ThreadGroup.Run(
            2, group => SharedSource.ShareSiblings(sources, group, Job.Default));
        Assert.All(shares.SelectMany(share => share), share => Assert.Equal(UvFile.Truth.Count, share.SampleCount));
    }

    [Fact]
    public void Q_and_U_of_3C_111_have_the_signs_of_the_published_maps()
    {
        IVisibilitySource[] sources = VisibilityFiles.OpenSiblings(
            Outside.SharedFile("data/vlba-3c111-43ghz.uvfits"), new(Stokes: Stokes.Q) { FurtherStokes = [Stokes.U] },
                Job.Default);
        double MilliJy(int stokes, double eastMas, double northMas) => 1e3 * DirectSum.Dirty(
            DirectSum.Samples(sources[stokes]), Angle.FromArcsec(eastMas / 1e3).Radians,
                Angle.FromArcsec(northMas / 1e3).Radians);

        // Dirty values hold sidelobes too, so they can tell only a wrong sign, a swap or a factor of two.
        Assert.InRange(Math.Log2(MilliJy(0, 0.78, 0.48) / -9.3), -0.5, 0.5);
        Assert.InRange(Math.Log2(MilliJy(1, 0.98, 0.58) / 32.3), -0.5, 0.5);
    }

    private sealed class Counted(IVisibilityFile file) : IVisibilityFile
    {
        private int readCount;

        public int ReadCount => readCount;

        public Observation Observation => file.Observation;

        public int BlockCount => file.BlockCount;

        public bool HandsAreSummed => false;

        public VisibilityBlock[] Read(int index, IReadOnlyList<Recipe> recipes)
        {
            Interlocked.Increment(ref readCount);
            return file.Read(index, recipes);
        }
    }
}
