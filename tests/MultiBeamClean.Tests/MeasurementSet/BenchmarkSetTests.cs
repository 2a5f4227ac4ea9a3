using System.Globalization;
using MultiBeamClean.Formats;
using MultiBeamClean.Formats.MeasurementSet;

namespace MultiBeamClean.Tests.MeasurementSet;

public class BenchmarkSetTests
{
    // A source of 2 Jy at 1.2 arcsec east and 0.7 arcsec north, in Stokes I of weight 3, over two IFs of four channels.
    private const string WriteAndConvert = """
        import runpy, sys
        import numpy as np
        from astropy.io import fits
        first, second = (np.tile(antenna + 1, 20) for antenna in np.triu_indices(6, 1))
        u, v, w = np.random.default_rng(1).normal(0, 1e-5, (3, 300))
        frequencies = 5e9 + np.array([[0], [1e9]]) + 1e8 * np.arange(4)
        l, m = np.radians([1.2 / 3600, 0.7 / 3600])
        values = 2 * np.exp(2j * np.pi * np.multiply.outer(u * l + v * m - w * (l * l + m * m) / 2, frequencies))
        data = np.stack([values.real, values.imag, np.full(values.shape, 3)], -1).reshape(300, 1, 1, 2, 4, 1, 3)
        groups = fits.GroupsHDU(fits.GroupData(
            data, bitpix=-32, parnames=["UU", "VV", "WW", "BASELINE", "DATE", "DATE"],
            pardata=[u, v, w, 256 * first + second, np.full(300, 2460000.5), np.arange(300) // 15 / 1440]))
        for n, (name, value, step) in enumerate([("COMPLEX", 1, 1), ("STOKES", 1, 1), ("FREQ", 5e9, 1e8), ("IF", 1, 1), ("RA", 200, 1), ("DEC", 40, 1)], 2):
            groups.header.update({f"CTYPE{n}": name, f"CRVAL{n}": value, f"CDELT{n}": step, f"CRPIX{n}": 1})
        stations = [fits.Column("ANNAME", "8A", array=list("ABCDEF")), fits.Column("NOSTA", "J", array=np.arange(1, 7)),
                    fits.Column("STABXYZ", "3D", array=4e6 + 300 * np.arange(18).reshape(6, 3))]
        setups = [fits.Column("IF FREQ", "2D", array=[[0, 1e9]]), fits.Column("CH WIDTH", "2E", array=[[1e8, 1e8]])]
        fits.HDUList([groups, fits.BinTableHDU.from_columns(stations, name="AIPS AN"), fits.BinTableHDU.from_columns(setups, name="AIPS FQ")]).writeto(sys.argv[2])
        sys.argv.pop(0)
        runpy.run_path(sys.argv[0], run_name="__main__")
        """;

    private const string FindPeak = """
        import sys
        import numpy as np
        from astropy.io import fits
        image = fits.getdata(sys.argv[1])[0, 0]
        y, x = np.unravel_index(image.argmax(), image.shape)
        print(32 - x, y - 32, image.max())
        """;

    [Fact]
    public void We_and_WSClean_find_an_off_centre_source_in_the_converted_set()
    {
        using var folder = new TemporaryFolder();
        Outside.Python("astropy", "");
        Outside.Python("casacore", WriteAndConvert, Path.Combine(Outside.RepositoryRoot, "tests", "Benchmarks", "write_measurement_set.py"), folder["obs.uvfits"], folder["obs.ms"]);

        Sample[] samples = [.. DirectSum.Samples(MeasurementSetSource.Open(folder["obs.ms"], new ImportOptions(), Job.Default))];
        Assert.Equal(Enumerable.Repeat(3f, 300 * 8), samples.Select(sample => sample.Weight));
        Assert.Equal(60000 + (19 / 1440.0), samples.Max(sample => sample.TimeMjd), 1e-8);
        Assert.Equal(2, DirectSum.Dirty(samples, Angle.FromArcsec(1.2).Radians, Angle.FromArcsec(0.7).Radians), 1e-5);

        Outside.Tool("wsclean", "-j", "1", "-use-wgridder", "-size", "64", "64", "-scale", "0.1asec", "-weight", "natural", "-name", folder["w"], folder["obs.ms"]);
        double[] peak = [.. Outside.Python("astropy", FindPeak, folder["w-dirty.fits"]).Split(' ').Select(text => double.Parse(text, CultureInfo.InvariantCulture))];
        Assert.Equal((12, 7), (peak[0], peak[1]));
        Assert.Equal(2, peak[2], 2e-3);
    }
}
