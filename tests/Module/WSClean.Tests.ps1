BeforeDiscovery {
    . "$PSScriptRoot/Setup.ps1"
    . "$PSScriptRoot/Judges.ps1"
}

Describe 'Beside WSClean' -Skip:(Test-JudgeMissing wsclean -PythonModule astropy, casacore) {
    BeforeAll {
        . "$PSScriptRoot/Setup.ps1"
        . "$PSScriptRoot/Judges.ps1"
        New-SimulatedVisibility @{
            array = 'vla-a'; declinationDeg = -10; hourAngle = -1, 3; integrationSeconds = 600; firstChannelHz = 1.4e9; channelWidthHz = 20e6; channels = 4; noiseJy = 0.01
            sources = @{ eastArcsec = 18; northArcsec = 9; fluxJy = 1 }, @{ eastArcsec = -6; northArcsec = -21; fluxJy = 0.4 }
        } | Export-Visibility "$TestDrive/pair.uvfits"
        $null = Invoke-Judge $Python "$RepositoryRoot/tests/Benchmarks/write_measurement_set.py", "$TestDrive/pair.uvfits", "$TestDrive/pair.ms"
        $data = Import-Visibility "$TestDrive/pair.ms"

        # Gives the prefix of the files.
        function Invoke-WSClean([string] $Options, [int] $Size = 256) {
            $prefix = "$TestDrive/$(New-Guid)"
            $common = "-j 1 -use-wgridder -wgridder-accuracy 1e-5 -no-update-model-required -make-psf -size $Size $Size -scale 0.3asec"
            $null = Invoke-Judge wsclean ("$common $Options".Split(' ') + '-name', $prefix, "$TestDrive/pair.ms")
            $prefix
        }
    }

    Context 'under <Weighting> weights' -ForEach @(
        @{ Weighting = 'Natural'; Option = 'natural'; Briggs = @{} }
        @{ Weighting = 'Uniform'; Option = 'uniform'; Briggs = @{} }
        @{ Weighting = 'Briggs'; Option = 'briggs 0.5'; Briggs = @{ Robust = 0.5 } }
    ) {
        BeforeAll {
            $ours = $data | New-DirtyBeamSet -Size 256 -Cell 0.3arcsec -Weighting $Weighting @Briggs

            # These turn off the three differences that docs/from-wsclean-and-casa.md describes.
            $prefix = Invoke-WSClean "-weight $Option -padding 1 -weighting-rank-filter 0 -no-small-inversion"
            $dirty, $psf = Import-FitsImage "$prefix-dirty.fits", "$prefix-psf.fits"
        }

        It 'has the same orientation and flux in every pixel' {
            $peak = $dirty | Measure-SkyImage
            [double]::Hypot($peak.PeakEastArcsec - 18, $peak.PeakNorthArcsec - 9) | Should -BeLessThan 1e-6
            Get-LargestDifference $ours.DirtyImage $dirty | Should -BeLessThan 2e-5
            Get-LargestDifference $ours.MeanBeam $psf | Should -BeLessThan 2e-5
        }

        It 'has the same coordinates in astropy' {
            $ours.DirtyImage | Export-FitsImage "$prefix-ours.fits"
            $script = @'
import sys, numpy as np
from astropy.io import fits
from astropy.wcs import WCS
ours, theirs = (np.array(WCS(fits.getheader(path)).celestial.pixel_to_world_values([0, 255, 0], [0, 0, 255])) for path in sys.argv[1:])
print(abs((ours - theirs + 180) % 360 - 180).max() * 3600)
'@
            [double] "$(Invoke-Judge $Python '-c', $script, "$prefix-ours.fits", "$prefix-dirty.fits")" | Should -BeLessThan 1e-4
        }

        It "has the restoring beam of WSClean's whole dirty beam, where WSClean fits one quadrant" {
            $script = @'
import sys, numpy as np
from astropy.io import fits
psf = fits.getdata(sys.argv[1])[0, 0]
for first in (-30, 0):
    y, x = np.mgrid[first:31, first:31]
    terms = np.stack([x * x, 2 * x * y, y * y], -1).reshape(-1, 3)
    shape = np.array([0.1, 0, 0.1])
    for step in range(200):
        model = np.exp(-terms @ shape)
        shape -= np.linalg.lstsq(terms * model[:, None], psf[128 + y, 128 + x].ravel() - model, rcond=None)[0] / 2
    a, b, c = shape
    print(*0.3 * np.sqrt(4 * np.log(2) / np.linalg.eigvalsh([[a, b], [b, c]])), np.degrees(np.arctan2(2 * b, a - c) / 2))
'@
            $whole, $quadrant = Invoke-Judge $Python '-c', $script, "$prefix-psf.fits"
            foreach ($pair in @($ours.RestoringBeam, $whole), @($psf.Beam, $quadrant)) {
                [double[]] $fitted = "$($pair[1])".Split(' ')
                [Math]::Abs($pair[0].Major.Arcsec / $fitted[0] - 1) | Should -BeLessThan 0.002
                [Math]::Abs($pair[0].Minor.Arcsec / $fitted[1] - 1) | Should -BeLessThan 0.002
                [Math]::Abs($pair[0].PositionAngle.Degrees - $fitted[2]) | Should -BeLessThan 0.2
            }
        }
    }

    Context 'from the files that WSClean writes by default' {
        BeforeAll { $prefix = Invoke-WSClean '-weight uniform' }

        It 'cleans both sources in the Image formulation' {
            $result = New-DirtyBeamSet -DirtyImage "$prefix-dirty.fits" -Beam "$prefix-psf.fits" | Invoke-MultiBeamClean -Iterations 200
            $result.Formulation | Should -Be 'Image'
            $first, $second = $result | Get-CleanComponent | Select-Object -First 2
            $first.X, $first.Y, $second.X, $second.Y | Should -Be 68, 158, 148, 58
            [Math]::Abs($result.RestoredImage.GetPixel(68, 158) - 1) | Should -BeLessThan 0.02
            [Math]::Abs($result.RestoredImage.GetPixel(148, 58) - 0.4) | Should -BeLessThan 0.02
            ($result.ResidualImage | Measure-SkyImage).Rms | Should -BeLessThan (($result.DirtyImage | Measure-SkyImage).Rms / 2)
        }

        It 'refuses a beam on another grid' {
            $other = Invoke-WSClean '-weight uniform' -Size 128
            { New-DirtyBeamSet -DirtyImage "$prefix-dirty.fits" -Beam "$other-psf.fits" -ErrorAction Stop } | Should -Throw -ErrorId 'GridMismatch,*'
        }
    }
}
