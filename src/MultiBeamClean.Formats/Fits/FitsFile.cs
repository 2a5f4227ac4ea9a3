using MultiBeamClean.Jobs;

namespace MultiBeamClean.Formats.Fits;

/// <summary>The HDUs of a FITS file, plain or gzipped. Opening reads only headers, and refuses a truncated file.</summary>
internal sealed class FitsFile : IDisposable
{
    private readonly FitsInput input;
    private readonly List<FitsHdu> hdus = [];

    private FitsFile(FitsInput input) => this.input = input;

    public string Path => input.Path;

    public IReadOnlyList<FitsHdu> Hdus => hdus;

    public FitsHdu Primary => hdus[0];

    /// <summary>Whether something other than padding follows the last HDU.</summary>
    public bool HasStrayBytes { get; private set; }

    public static FitsFile Open(string path, Job? job = null)
    {
        job ??= Job.Default;
        var file = new FitsFile(new FitsInput(path, job));
        try
        {
            file.ReadHeaders(job);
            return file;
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    public IEnumerable<FitsHdu> FindAll(string name) => hdus.Where(hdu => hdu.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    /// <summary>The HDU with this EXTNAME and the highest EXTVER, or null.</summary>
    public FitsHdu? Find(string name) => FindAll(name).MaxBy(hdu => hdu.Header.Integer("EXTVER") ?? 1);

    public FitsHdu Require(string name) => Find(name) ?? throw Primary.Header.Corrupt($"there is no HDU named {name}");

    public void Dispose() => input.Dispose();

    private void ReadHeaders(Job job)
    {
        const int TarMagicOffset = 257;
        byte[] start = Peek(0);
        if (!start.AsSpan().StartsWith("SIMPLE  ="u8))
        {
            throw start.Length > TarMagicOffset && start.AsSpan(TarMagicOffset).StartsWith("ustar"u8)
                ? new MultiBeamCleanException("PackedArchive", $"{Path}: this is a tar archive. Unpack it first (tar -xf), then give the file or Measurement Set that was in it.")
                : new MultiBeamCleanException("NotFits", $"{Path}: {(start.Length == 0 ? "the file is empty" : "this is not a FITS file")}. Check that it is the file you meant, and that it was copied whole.");
        }

        long offset = 0;
        do
        {
            hdus.Add(new FitsHdu(input, offset, job));
            offset = hdus[^1].DataOffset + FitsHeader.Padded(hdus[^1].DataBytes);
            start = Peek(offset);
        }
        while (start.Length > 0 && "XTENSION"u8.StartsWith(start.AsSpan(0, Math.Min(8, start.Length))));
        HasStrayBytes = start.AsSpan().ContainsAnyExcept("\0 \r\n"u8);
    }

    private byte[] Peek(long offset)
    {
        var bytes = new byte[Math.Clamp(input.Length - offset, 0, 512)];
        input.Read(offset, bytes);
        return bytes;
    }
}
