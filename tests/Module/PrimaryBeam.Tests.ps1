BeforeDiscovery {
    . "$PSScriptRoot/Setup.ps1"
    . "$PSScriptRoot/Judges.ps1"
}

BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    . "$PSScriptRoot/Judges.ps1"

    # So narrow a beam halves a source 0.6 arcsec out.
    $beam = @{ FwhmArcminAt1GHz = 0.12; AxisRatio = 1.1 }
    $data = New-SimulatedVisibility @{
        array = 'merlin'; declinationDeg = 40; hourAngle = -6, 6; integrationSeconds = 600; noiseJy = 0.01
        firstChannelHz = 5.7e9; channelWidthHz = 200e6; channels = 4; primaryBeam = $beam
        sources = @{ fluxJy = 1 }, @{ eastArcsec = 0.42; northArcsec = 0.31; fluxJy = 0.8; spectralIndex = -0.7 }
    }
    $image = @{ Size = 128; Cell = '12mas' }
    $result = $data | Invoke-MultiBeamClean @image -PrimaryBeam $beam -BeamLimit 0.3
}

Describe 'A clean with a primary beam' {
    It 'says what it took, and corrects its sources' {
        $result.Choices.Where{ $_.Name -eq 'PrimaryBeam' }.Value | Should -BeLike 'Gaussian of 0.12 arcmin*'
        $source = ($result | Get-CleanComponent)[1]
        [Math]::Abs($source.FluxJy - 0.8) | Should -BeLessThan 0.01
        [Math]::Abs($source.SpectralIndex + 0.7) | Should -BeLessThan 0.05
        $result | Find-VariableSource | Should -BeNullOrEmpty
    }

    It 'keeps the image apparent, and adds three that are blank below the limit' {
        $files = $result | Export-CleanResult -Prefix "$TestDrive/pb" -PassThru
        $files.Name | Should -Contain 'pb-model-pb.fits'
        $apparent, $corrected, $power = 'image', 'image-pb', 'beam' | ForEach-Object { Import-FitsImage "$TestDrive/pb-$_.fits" }
        [Math]::Abs($corrected.GetValue('0.42arcsec', '0.31arcsec') - 0.8) | Should -BeLessThan 0.015
        $apparent.GetValue('0.42arcsec', '0.31arcsec') | Should -BeLessThan 0.55
        [float]::IsNaN($power.GetPixel(0, 0)) | Should -BeTrue
        $result | Export-CleanResult -Prefix "$TestDrive/wide" -BeamLimit 0.01
        (Import-FitsImage "$TestDrive/wide-beam.fits").GetPixel(0, 0) | Should -BeGreaterThan 0.01
    }

    It 'writes files that fitsverify accepts' -Skip:(Test-JudgeMissing fitsverify) {
        $result | Export-CleanResult -Prefix "$TestDrive/verify/pb"
        $result | Save-CleanResult "$TestDrive/verify/result.fits"
        $result | Get-DynamicSpectrum -East 0.42arcsec -North 0.31arcsec -DispersionMeasure 10 | Export-DynamicSpectrum "$TestDrive/verify/spectrum.fits"
        Invoke-Judge fitsverify (@('-q') + (Get-ChildItem "$TestDrive/verify").FullName) | Should -BeLike 'verification OK*'
    }

    It 'leaves a curve below the limit apparent, and says so' {
        $curve = $result | Get-LightCurve -East 0.7arcsec -North 0.7arcsec -WarningVariable warnings -WarningAction SilentlyContinue
        [double]::IsNaN($curve[0].PrimaryBeam) | Should -BeTrue
        "$warnings" | Should -BeLike '*below the -BeamLimit of 0.3*'
    }

    It 'serves a clean with one term, and may come from a FITS file' {
        $result | Export-CleanResult -Prefix "$TestDrive/own" -BeamLimit 0.01
        $hogbom = $data | Invoke-HogbomClean @image -PrimaryBeam $beam -WarningAction SilentlyContinue
        [Math]::Abs(($hogbom | Get-LightCurve -Total)[0].Flux - 1.8) | Should -BeLessThan 0.05
        ($data | Invoke-HogbomClean @image -Iterations 5 -PrimaryBeam "$TestDrive/own-beam.fits").Choices.Value | Should -Contain 'own-beam.fits'
    }

    It 'keeps its beam when cleaned further, unless it is taken away' {
        ($result | Invoke-MultiBeamClean -WarningAction SilentlyContinue | Get-CleanComponent)[1].PrimaryBeam | Should -BeLessThan 0.7
        ($result | Invoke-MultiBeamClean -PrimaryBeam None -WarningAction SilentlyContinue | Get-CleanComponent)[1].PrimaryBeam | Should -Be 1
    }

    It 'refuses a checkpoint of another beam' {
        $null = $data | Invoke-HogbomClean @image -Iterations 5 -PrimaryBeam $beam -Checkpoint "$TestDrive/check.fits"
        { $data | Invoke-HogbomClean @image -Iterations 9 -Checkpoint "$TestDrive/check.fits" -ErrorAction Stop } | Should -Throw '*another primary beam*'
    }

    It 'refuses <Given> with its cause' -ForEach @(
        @{ Given = 'Parkes'; Cause = '*neither a known primary beam nor a file*MeerKAT*' }
        @{ Given = 'MeerKAT'; Cause = '*covers 540MHz to 3.5GHz*5.7GHz*' }
        @{ Given = 'MWA'; Cause = '*phased array*' }
        @{ Given = 'Airy'; Cause = '*size of the dishes is not known*' }
        @{ Given = @{ Fwhm = 3 }; Cause = "*'Fwhm' is no key*" }
        @{ Given = @{ FwhmArcminAt1GHz = -3 }; Cause = '*FwhmArcminAt1GHz must be a number*' }
    ) {
        { $data | Invoke-MultiBeamClean @image -PrimaryBeam $Given -ErrorAction Stop } | Should -Throw $Cause
    }
}

Describe 'Measured curves' {
    It 'are the same for positions that are piped together as for each alone' {
        $sources = ($result | Get-CleanComponent)[0, 1]
        $together = $sources | Get-LightCurve $result -Interval 120min
        $together.Flux | Should -Be ($sources | ForEach-Object { $_ | Get-LightCurve $result -Interval 120min }).Flux
        ($together[0].MjdTdb - $together[0].Mjd) * 86400 | Should -BeGreaterThan 100
    }
}
