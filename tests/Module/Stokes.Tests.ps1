BeforeDiscovery {
    . "$PSScriptRoot/Setup.ps1"
    . "$PSScriptRoot/Judges.ps1"
}

Describe 'Stokes parameters that were imported together' -Skip:(Test-JudgeMissing -PythonModule astropy) {
    BeforeAll {
        . "$PSScriptRoot/Setup.ps1"
        . "$PSScriptRoot/Judges.ps1"
        Push-Location $TestDrive
        $flare = @{ kind = 'flare'; height = 3; centre = 0.45; width = 0.15 }
        $fluxes = [ordered] @{ I = 2, 0.5; Q = -0.2, 1e-6; U = 0.1, 1e-6; V = 1e-6, -0.25 }
        $seed = 0
        $files = foreach ($stokes in $fluxes.Keys) {
            New-SimulatedVisibility @{
                array = 'vla-a'; declinationDeg = 40; hourAngle = -3, 3; integrationSeconds = 600; noiseJy = 0.02
                firstChannelHz = 5e9; channelWidthHz = 10e6; channels = 2; seed = ++$seed
                sources = @(
                    @{ eastArcsec = -0.8; fluxJy = $fluxes[$stokes][0] }
                    @{ eastArcsec = 2.03; northArcsec = 1.56; fluxJy = $fluxes[$stokes][1]; lightCurve = $flare }
                )
            } | Export-Visibility "$stokes.uvfits" -PassThru
        }
        $null = Invoke-Judge $Python (@("$PSScriptRoot/polarise.py", "$TestDrive/full.uvfits") + $files.FullName)
        $grid = @{ Size = 96; Cell = '0.08arcsec'; WarningAction = 'Ignore' }
        $sets = Import-Visibility full.uvfits -Stokes V, I, Q
        $v, $i, $q = $results = $sets | Invoke-MultiBeamClean @grid
    }

    AfterAll { Pop-Location }

    It 'come out in the order asked, on one grid and under one beam' {
        $results.Stokes | Should -Be V, I, Q
        $q.RestoringBeam, $v.RestoredImage.Beam | Should -Be $i.RestoringBeam, $i.RestoringBeam
        $q.Geometry | Should -Be $i.Geometry
    }

    It 'share the flags and gains of Stokes I, without which Q is far off' {
        $flags = $results.ForEach{ $_.Choices.Where{ $_.Name -eq 'Flagged samples' }.Value }
        $flags | Should -HaveCount 3
        $flags | Select-Object -Unique | Should -HaveCount 1
        [Math]::Abs($q.RestoredImage.GetValue('-0.8arcsec', '0arcsec') + 0.2) | Should -BeLessThan 0.004
        $q.NoiseJy / $q.ThermalNoiseJy | Should -BeLessThan 1.3
        $alone = $sets[2] | Invoke-MultiBeamClean @grid -Iterations 200
        $alone.RestoredImage.GetValue('-0.8arcsec', '0arcsec') | Should -BeGreaterThan -0.19
    }

    It 'measure a source of one in all' {
        $source = $i | Find-VariableSource | Select-Object -First 1
        $curves = $i, $v, $q | ForEach-Object { , ($source | Get-LightCurve $_).Flux }
        $peaks = $curves.ForEach{ $_ | Sort-Object { [Math]::Abs($_) } -Bottom 1 }
        [Math]::Abs($peaks[1] / $peaks[0] + 0.5) | Should -BeLessThan 0.02
        [Math]::Abs($peaks[2]) | Should -BeLessThan 0.005
        @($v | Find-VariableSource) | Should -HaveCount 1
        @($q | Find-VariableSource) | Should -HaveCount 0
    }

    It 'are named in their files, also after saving, and one alone is not' {
        ($results | Export-CleanResult all -PassThru).Name -like '*image*' |
            Should -Be all-V-image.fits, all-I-image.fits, all-Q-image.fits
        (Import-FitsImage all-Q-image.fits).Metadata.Stokes | Should -Be Q
        $v | Save-CleanResult v.fits
        (Import-CleanResult v.fits | Export-CleanResult saved -PassThru)[0].Name | Should -Be saved-V-image.fits
        $one = Import-Visibility full.uvfits -Stokes U | Invoke-HogbomClean @grid -Iterations 1
        ($one | Export-CleanResult one -PassThru)[0].Name | Should -Be one-image.fits
    }

    It 'share gains over the times that they have in common, and each have a checkpoint' {
        $late = $sets[2] | Select-Visibility -StartTime 65min
        $early = $sets[1] | Select-Visibility -EndTime 355min
        $clean = @{ Threshold = '3mJy'; SelfCalibration = 'Phase'; Checkpoint = 'job.fits' }
        $whole = Import-Visibility full.uvfits -Stokes Q, U
        { $whole | Invoke-HogbomClean @grid -Iterations 1 -ErrorAction Stop } | Should -Not -Throw
        $first, $null = $late, $early | Invoke-MultiBeamClean @grid @clean
        [Math]::Abs($first.RestoredImage.GetValue('-0.8arcsec', '0arcsec') + 0.2) | Should -BeLessThan 0.006
        (Get-ChildItem job*).Name | Should -Be job-I.fits, job-Q.fits
    }

    It 'see a turning primary beam at their own times' {
        $early = $sets[1] | Select-Visibility -EndTime 345min
        $beam = @{ FwhmArcminAt1GHz = 20; AxisRatio = 1.1 }
        $null, $whole = $early, $sets[2] | Invoke-MultiBeamClean @grid -PrimaryBeam $beam -ErrorAction Stop
        $whole.Choices.Name | Should -Contain 'From Stokes I'
        ($whole | Get-CleanComponent)[0].FluxJy | Should -BeLessThan -0.1
    }
}
