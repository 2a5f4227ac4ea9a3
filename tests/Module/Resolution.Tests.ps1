BeforeDiscovery {
    . "$PSScriptRoot/Setup.ps1"
    . "$PSScriptRoot/Judges.ps1"
}

BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    . "$PSScriptRoot/Judges.ps1"
    Push-Location $TestDrive
    $track = @{
        array = 'vla-a'; declinationDeg = 40; hourAngle = -4, 4; integrationSeconds = 900
        firstChannelHz = 5e9; channelWidthHz = 100e6; channels = 2
    }
    $blob = @{ eastArcsec = 0.8; fluxJy = 1; majorArcsec = 1.2; minorArcsec = 1.2 }
    $data = New-SimulatedVisibility ($track + @{ noiseJy = 0.01; sources = @($blob) })
    $point = New-SimulatedVisibility ($track + @{ sources = @(@{ fluxJy = 1 }) })
    $grid = @{ Size = 128; Cell = '0.08arcsec'; Weighting = 'Briggs' }
    $wide = '0.9arcsec', '0.6arcsec', '30deg'

    function Get-Flux([object] $Image) { ($Image | Measure-SkyImage -East 0.8arcsec -Radius 2arcsec).Flux }
}

AfterAll { Pop-Location }

Describe '-RestoringBeam' {
    It 'draws a point as that ellipse, through <Path>' -ForEach @(
        @{ Path = 'the unattended clean'; Clean = { $point | Invoke-MultiBeamClean @grid -RestoringBeam $wide } }
        @{ Path = 'a beam set'; Clean = { $point | New-DirtyBeamSet @grid -RestoringBeam $wide | Invoke-HogbomClean } }
        @{
            Path = 'a result'
            Clean = { $point | Invoke-HogbomClean @grid | Invoke-HogbomClean -Iterations 0 -RestoringBeam $wide }
        }
    ) {
        $image = (& $Clean 3>$null).RestoredImage
        "$($image.Beam)" | Should -Be '900mas x 600mas at 30.0deg'
        foreach ($east in -0.32, 0, 0.32) {
            $along, $across = ($east * 0.5 + 0.24 * 0.8660254), ($east * 0.8660254 - 0.24 * 0.5)
            $expected = [Math]::Pow(16, -([Math]::Pow($along / 0.9, 2) + [Math]::Pow($across / 0.6, 2)))
            [Math]::Abs($image.GetValue("${east}arcsec", '0.24arcsec') - $expected) | Should -BeLessThan 1e-3
        }
    }

    It 'leaves the clean itself alone' {
        $fitted, $given = @{}, @{ RestoringBeam = '2arcsec' } |
            ForEach-Object { $data | Invoke-HogbomClean @grid @_ -AutoMask 5 -AutoThreshold 1 -Iterations 500 }
        Get-LargestDifference $fitted.ModelImage $given.ModelImage | Should -Be 0
        $given.ResidualImage.Beam | Should -Be $fitted.RestoringBeam
    }

    It 'brings what was not cleaned to a beam of <_>, with the same flux' -ForEach '0.2arcsec', '0.8arcsec' {
        $shallow = $data | Invoke-HogbomClean @grid -Iterations 20
        $changed = $shallow | Invoke-HogbomClean -Iterations 0 -RestoringBeam $_
        $shallow.ModelFluxJy | Should -BeLessThan 0.3
        [Math]::Abs((Get-Flux $changed.RestoredImage) / (Get-Flux $shallow.RestoredImage) - 1) |
            Should -BeLessThan 0.03
    }

    It 'is saved with the taper, and may change while a checkpoint may not change its taper' {
        $clean = $grid + @{ Iterations = 30; Checkpoint = 'job.fits'; Taper = '0.7arcsec,0.5arcsec,10deg' }
        $result = $data | Invoke-HogbomClean @clean -RestoringBeam $wide
        $result | Save-CleanResult saved.fits
        $loaded = Import-CleanResult saved.fits -Visibility $data
        Get-LargestDifference $loaded.RestoredImage $result.RestoredImage | Should -Be 0
        $further = $loaded | Invoke-HogbomClean -Iterations 1
        $further.RestoringBeam, $further.MeanBeam.Beam | Should -Be $result.RestoringBeam, $result.MeanBeam.Beam
        ($data | Invoke-HogbomClean @clean -RestoringBeam 1arcsec).RestoringBeam.Minor.Arcsec | Should -Be 1
        $clean.Taper = '0.7arcsec'
        { $data | Invoke-HogbomClean @clean -ErrorAction Stop } | Should -Throw '*taper*'
    }
}

Describe '-Taper' {
    It 'multiplies each weight by the transform of the ellipse, turned as a source is' {
        # So the tapered beam is the image of a Gaussian source, scaled to a peak of 1.
        $shape = @{ fluxJy = 1; majorArcsec = 0.9; minorArcsec = 0.6; angleDeg = 30 }
        $source = (New-SimulatedVisibility ($track + @{ sources = @($shape) }) | New-DirtyBeamSet @grid).DirtyImage
        $beam = ($point | New-DirtyBeamSet @grid -Taper $wide).MeanBeam
        foreach ($x in 56, 60, 68, 72) {
            [Math]::Abs($beam.GetPixel($x, 68) - $source.GetPixel($x, 68) / $source.GetPixel(64, 64)) |
                Should -BeLessThan 1e-4
        }
    }

    It "tends to WSClean's beam under <Option> weights" -ForEach @(
        @{ Weighting = 'Natural'; Option = 'natural' }, @{ Weighting = 'Briggs'; Option = 'briggs 0' }
    ) -Skip:(Test-JudgeMissing wsclean -PythonModule astropy, casacore) {
        $name = "$TestDrive/$Weighting"
        $data | Export-Visibility "$name.uvfits"
        $writer = "$RepositoryRoot/tests/Benchmarks/write_measurement_set.py"
        $null = Invoke-Judge $Python $writer, "$name.uvfits", "$name.ms"
        $small, $large = foreach ($size in 128, 256) {
            $options = "-j 1 -use-wgridder -make-psf -size $size $size -scale 0.08asec -padding 1 -weight $Option " +
                '-weighting-rank-filter 0 -no-small-inversion -taper-gaussian 0.8asec -name'
            $null = Invoke-Judge wsclean ($options.Split(' ') + $name, "$name.ms")
            $ours = $data | New-DirtyBeamSet -Size $size -Cell 0.08arcsec -Weighting $Weighting -Taper 0.8arcsec
            Get-LargestDifference $ours.MeanBeam (Import-FitsImage "$name-psf.fits")
        }

        # WSClean takes the taper once for each uv cell, and we at each sample, so the difference halves with the cell.
        $large | Should -BeLessThan 0.04
        $large / $small | Should -BeLessThan 0.65
    }
}

Describe '-Scale' {
    It 'gives back a Gaussian in few components, with <Name>' -ForEach @(
        @{ Name = "Högbom's clean"; Clean = { $data | Invoke-HogbomClean @grid @args } }
        @{
            Name = 'a basis'
            Clean = { $data | Invoke-MultiBeamClean @grid -Basis (New-BasisSet -TimeOrder 1) @args }
        }
    ) {
        $scales = & $Clean -Scale 0, 0.6arcsec, 1.2arcsec -Iterations 150 -RestoringBeam 0.5arcsec
        $points = & $Clean -Scale 0 -Iterations 150
        [Math]::Abs($scales.ModelFluxJy - 1) | Should -BeLessThan 0.02
        $points.ModelFluxJy | Should -BeLessThan 0.8
        [Math]::Abs($scales.RestoredImage.GetValue('0.8arcsec', '0arcsec') / (0.25 / (0.25 + 1.44)) - 1) |
            Should -BeLessThan 0.02
    }

    It 'is refused without visibilities' {
        { $data | Invoke-MultiBeamClean @grid -Formulation Image -Scale 0, 1arcsec -ErrorAction Stop } |
            Should -Throw '*needs visibilities*'
    }
}

Describe 'A width' {
    It 'of <Value> for -<Name> is refused' -ForEach @(
        foreach ($name in 'RestoringBeam', 'Taper') {
            @{ Name = $name; Value = '10mas'; Message = '*smaller than a pixel*from 80mas to *' }
            @{ Name = $name; Value = '11arcsec,1arcsec,0deg'; Message = '*larger than*from 80mas to *' }
            @{ Name = $name; Value = '1arcsec,1arcsec'; Message = '*major axis, minor axis and position angle*' }
            @{ Name = $name; Value = '1arcsec,2arcsec,0deg'; Message = '*wider than the major*' }
            @{ Name = $name; Value = '2'; Message = '*2arcsec*' }
        }
        @{ Name = 'Scale'; Value = '10mas'; Message = '*widths from 160mas to *' }
        @{ Name = 'Scale'; Value = '11arcsec'; Message = '*widths from 160mas to *' }
    ) {
        $given = @{ $Name = $Value }
        { $data | Invoke-HogbomClean @grid @given -ErrorAction Stop } | Should -Throw $Message
    }
}

Describe 'The flux of a restored image' {
    It 'allows for the area of the dirty beam in what was not cleaned' {
        $shallow = $data | Invoke-HogbomClean -Size 128 -Cell 0.08arcsec -Weighting Natural -Iterations 40
        $shallow.RestoredImage | Export-FitsImage shallow.fits
        Get-Flux (Import-FitsImage shallow.fits) | Should -BeGreaterThan 1.5
        [Math]::Abs((Get-Flux $shallow.RestoredImage) - 1) | Should -BeLessThan 0.05
    }
}
