using MultiBeamClean.Mpi;
using MultiBeamClean.Tests.Results;

namespace MultiBeamClean.Tests.Mpi;

public sealed class SharingTests
{
    [Theory]
    [InlineData(1, 3)]
    [InlineData(5, 2)]
    [InlineData(40, 2)]
    [InlineData(37, 7)]
    public void SharesHoldEverySampleOnceAndAreEven(int blockCount, int size)
    {
        // Long and short blocks alternate, and each row's scan and first value are its number.
        int next = 0;
        VisibilityBlock[] blocks = [.. Enumerable.Range(0, blockCount).Select(index =>
        {
            VisibilityRow[] rows = [.. Enumerable.Range(0, index % 2 == 0 ? 200 : 50).Select(_ => new VisibilityRow { Scan = next++ })];
            return new VisibilityBlock(0, rows, [.. rows.SelectMany(row => Enumerable.Range(0, 4).Select(channel => new ComplexFloat(row.Scan, channel)))], new float[4 * rows.Length]) { NonFiniteCount = 1 };
        })];
        VisibilityBlock[][] shares = [.. Enumerable.Range(0, size).Select(rank => new SharedSource(new MemorySource(SmallCleans.Set.Observation, blocks), rank, size))
            .Select(share => Enumerable.Range(0, share.BlockCount).Select(share.ReadBlock).ToArray())];
        VisibilityBlock[] all = [.. shares.SelectMany(share => share)];
        Assert.Equal(Enumerable.Range(0, next), all.SelectMany(block => block.Rows).Select(row => row.Scan).Order());
        Assert.All(all, block => Assert.Equal(block.Rows.Select(row => new ComplexFloat(row.Scan, 0)), block.Values.Chunk(4).Select(row => row[0])));
        Assert.Equal(blockCount, all.Sum(block => block.NonFiniteCount));
        Assert.All(shares, share => Assert.InRange(share.Sum(block => block.Rows.Length), 0.85 * next / size, 1.15 * next / size));
    }

    [Theory]
    [InlineData("OMPI_COMM_WORLD_SIZE=4 PMIX_RANK=0 SLURM_STEP_NUM_TASKS=2", ".40", 4, true)]
    [InlineData("MPI_LOCALNRANKS=2 PMI_RANK=1 PMI_SIZE=6 SLURM_STEP_NUM_TASKS=3", ".12", 6, true)]
    [InlineData("PMIX_RANK=0 SLURM_STEP_NUM_TASKS=8", ".40", 8, true)]
    [InlineData("PMI_RANK=0 PMI_SIZE=8 SLURM_STEP_NUM_TASKS=8", ".12", 8, true)]
    [InlineData("PMIX_RANK=0 MULTIBEAMCLEAN_MPI=mpich", ".12", null, true)]
    [InlineData("MULTIBEAMCLEAN_MPI=/opt/libmine.so", "/opt/libmine.so", null, true)]
    [InlineData("SLURM_NTASKS=8", ".12", null, false)]
    public void TheLauncherChoosesTheLibrary(string environment, string library, int? rankCount, bool isPresent)
    {
        var launcher = Launcher.Detect(environment.Split(' ').Select(pair => pair.Split('=')).ToDictionary(pair => pair[0], pair => pair[1]).GetValueOrDefault);
        Assert.Contains(library, launcher.Libraries[0], StringComparison.Ordinal);
        Assert.Equal((rankCount, isPresent), (launcher.RankCount, launcher.IsPresent));
    }

    [Fact]
    public void WithoutMpiTheErrorSaysWhatToInstall() =>
        Assert.Contains("Install Open MPI or MPICH", Assert.Throws<MultiBeamCleanException>(() => MpiLibrary.Load(["libnot-installed.so"])).Message, StringComparison.Ordinal);
}
