BeforeDiscovery {
    . "$PSScriptRoot/Setup.ps1"
    . "$PSScriptRoot/Judges.ps1"
}

BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    . "$PSScriptRoot/Judges.ps1"

    function Get-SharedFile([string] $Name) {
        if ($Name -notlike '*.ms') {
            return "$SharedData/$Name"
        }

        $folder = New-Item -ItemType Directory "$TestDrive/$(New-Guid)"
        tar -xzf "$SharedData/$Name.tar.gz" -C $folder.FullName 2>$null
        (Get-ChildItem $folder -Directory).FullName
    }

    function Assert-ValidFits([string[]] $Path) {
        @(Invoke-Judge fitsverify (@('-q') + $Path)) -match '^verification OK' | Should -HaveCount $Path.Count
    }
}

Describe 'Real observations' -Skip:(-not $SharedData) {
    It 'gives the direct sum of <_>, to 1e-4 of the peak' -ForEach @(
        'vlba-m87.uvfits', 'eht-sgra.uvfits', 'mwa-wide-field.uvfits', 'day2_TDEM0003_10s_norx_1src_1spw.ms', 'X5707_1spw_1scan_10chan_1time_1bl_noatm.ms'
    ) {
        $expected = (Get-Content "$SharedData/expected.json" -Raw | ConvertFrom-Json).$_
        $data = Import-Visibility (Get-SharedFile $_) -WarningAction SilentlyContinue
        $data.SampleCount | Should -Be $expected.samples
        [Math]::Abs($data.StartMjd - $expected.firstMjd) | Should -BeLessThan 1e-6
        [Math]::Abs($data.MinFrequencyHz - $expected.firstHz) + [Math]::Abs($data.MaxFrequencyHz - $expected.lastHz) | Should -BeLessThan 1
        [double]::Hypot($data.PhaseCentre.RaDegrees - $expected.raDeg, $data.PhaseCentre.DecDegrees - $expected.decDeg) | Should -BeLessThan 1e-7

        $image = ($data | New-DirtyBeamSet -Size $expected.size -Cell "$($expected.cellArcsec)arcsec" -Weighting Natural).DirtyImage
        $toleranceJy = 1e-4 * ($image | Measure-SkyImage).Peak
        $expected.pixels | Should -HaveCount 6
        foreach ($pixel in $expected.pixels) {
            $east, $north, $fluxJy = $pixel
            [Math]::Abs($image.GetPixel($expected.size / 2 - $east, $expected.size / 2 + $north) - $fluxJy) | Should -BeLessThan $toleranceJy
        }
    }

    It 'says why <Name> cannot be imaged' -ForEach @(
        @{ Name = 'mwa-all-flagged.uvfits'; Message = '*all*flagged*' }
        @{ Name = '1090008640_birli.ms'; Message = '*no usable cross-correlations*' }
        @{ Name = 'paper-cross-hand.uvfits'; Message = '*Stokes I cannot be formed from XY*' }
    ) {
        { Import-Visibility (Get-SharedFile $Name) -ErrorAction Stop -WarningAction SilentlyContinue | New-DirtyBeamSet -ErrorAction Stop } | Should -Throw $Message
    }

    Context 'M87 with time order <_>' -ForEach 0, 3 {
        BeforeAll {
            $result = Import-Visibility "$SharedData/vlba-m87.uvfits" -WarningAction SilentlyContinue |
                New-DirtyBeamSet -Basis (New-BasisSet -Time Cosine -TimeOrder $_) -Size 256 -Cell 0.2mas |
                Invoke-Orthogonalize |
                Invoke-MultiBeamClean -Gain 0.1 -Iterations 1000
        }

        It 'is brightest to the west-north-west, 20 mas from the core' {
            $result.StopReason | Should -Not -Be 'Diverged'
            $positionAngleDegrees = 0..359 | Sort-Object -Bottom 1 {
                $radians = $_ * [Math]::PI / 180
                $result.RestoredImage.GetValue("$(20 * [Math]::Sin($radians))mas", "$(20 * [Math]::Cos($radians))mas")
            }
            [Math]::Abs($positionAngleDegrees - 292.5) | Should -BeLessThan 11.25
        }

        It 'gives files that pass fitsverify' -Skip:(Test-JudgeMissing fitsverify) {
            Assert-ValidFits ($result | Export-CleanResult -Prefix "$TestDrive/m87" -IncludeTerms -Force -PassThru).FullName
        }
    }
}

Describe 'The FITS files of a simulated source far from the centre' {
    BeforeAll {
        $beams = New-SimulatedVisibility @{
            array = 'vla-a'; rightAscensionDeg = 359.99; declinationDeg = 62; hourAngle = -3, 3; integrationSeconds = 1200
            firstChannelHz = 50e6; channelWidthHz = 5e6; channels = 3; noiseJy = 0.05
            sources = @{ eastArcsec = 400; northArcsec = -250; fluxJy = 1; spectralIndex = -0.7; lightCurve = @{ kind = 'decay'; scale = 2 } }
        } | New-DirtyBeamSet -Basis (New-BasisSet -TimeOrder 2 -FrequencyOrder 1) -Size 256 -Cell 5arcsec
        $result = $beams | Invoke-MultiBeamClean -Iterations 200
        $files = $result | Export-CleanResult -Prefix "$TestDrive/far" -IncludeTerms -PassThru
    }

    It 'pass fitsverify, in every kind' -Skip:(Test-JudgeMissing fitsverify) {
        $images = @($result | Get-SkyImage -Kind ([Enum]::GetNames([MultiBeamClean.Analysis.ImageKind]))) + ($result | Get-SkyImage -Time 60min -Frequency 52MHz)
        $all = $files + ($beams | Export-DirtyBeamSet -Prefix "$TestDrive/set" -PassThru) + ($images | Export-FitsImage -Path { "$TestDrive/$(New-Guid).fits" } -PassThru)
        $all | Should -HaveCount (11 + 7 + 9)
        Assert-ValidFits $all.FullName
    }

    It 'put it at its true RA and Dec in astropy' -Skip:(Test-JudgeMissing -PythonModule astropy) {
        $script = @'
import sys, numpy as np
from astropy.io import fits
from astropy.wcs import WCS
image = fits.open(sys.argv[1])[0]
y, x = np.unravel_index(image.data.argmax(), image.data.shape)[-2:]
ra, dec = np.radians(WCS(image.header).celestial.pixel_to_world_values(x, y))
ra0, dec0 = np.radians([359.99, 62])
print(np.degrees(np.cos(dec) * np.sin(ra - ra0)) * 3600)
print(np.degrees(np.sin(dec) * np.cos(dec0) - np.cos(dec) * np.sin(dec0) * np.cos(ra - ra0)) * 3600)
'@
        [double[]] $offsetsArcsec = Invoke-Judge $Python '-c', $script, "$TestDrive/far-image.fits"
        [double]::Hypot($offsetsArcsec[0] - 400, $offsetsArcsec[1] + 250) | Should -BeLessThan 1e-3
    }
}
