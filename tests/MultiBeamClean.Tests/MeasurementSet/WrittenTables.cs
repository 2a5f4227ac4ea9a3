using MultiBeamClean.Formats;
using MultiBeamClean.Formats.MeasurementSet;

namespace MultiBeamClean.Tests.MeasurementSet;

/// <summary>The tables of write_tables.py, written once for all the tests that ask for one.</summary>
[CollectionDefinition(nameof(WrittenTables))]
public sealed class WrittenTables : ICollectionFixture<WrittenTables.Folder>
{
    public sealed class Folder : IDisposable
    {
        private readonly TemporaryFolder folder = new();
        private readonly Lazy<string> written;

        public Folder() => written = new(() => Outside.Python(
            "casacore", File.ReadAllText(Path.Combine(Outside.RepositoryRoot, "tests", "MultiBeamClean.Tests", "MeasurementSet", "write_tables.py")), folder.Root));

        public string this[string name]
        {
            get
            {
                _ = written.Value;
                return folder[name];
            }
        }

        /// <summary>A copy beside the original, for a test to damage.</summary>
        public string Copy(string name)
        {
            string copy = this[Path.GetRandomFileName()];
            foreach (string file in Directory.EnumerateFiles(this[name], "*", SearchOption.AllDirectories))
            {
                string target = Path.Combine(copy, Path.GetRelativePath(this[name], file));
                Directory.CreateDirectory(Path.GetDirectoryName(target)!);
                File.Copy(file, target);
            }

            return copy;
        }

        public void Dispose() => folder.Dispose();

        internal IVisibilitySource Open(string name, ImportOptions? options = null, Job? job = null) =>
            MeasurementSetSource.Open(this[name], options ?? new ImportOptions("Target"), job ?? Job.Default);

        internal MultiBeamCleanException Refusal(string name, ImportOptions? options = null)
        {
            string path = this[name];
            return Assert.Throws<MultiBeamCleanException>(() => VisibilitySet.Create(Open(path, options), Job.Default));
        }
    }
}
