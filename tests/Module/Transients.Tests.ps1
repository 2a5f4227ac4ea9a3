BeforeAll {
    . "$PSScriptRoot/Setup.ps1"

    # Twelve pulses of one integration each, at 3 sigma, beside a bright steady source.
    $train = @{ kind = 'pulses'; start = 4 / 120; width = 1 / 120; period = 10 / 120 }
    $sky = @{
        array = 'vla-a'; declinationDeg = 45; hourAngle = -0.5, 0.5; integrationSeconds = 30; noiseJy = 0.05; seed = 1
        firstChannelHz = 5e9; channelWidthHz = 2.5e8; channels = 4
        sources = @{ fluxJy = 0.2 }, @{ eastArcsec = 1.5; northArcsec = -0.9; peakJy = 0.004; lightCurve = $train }
    }
    $data = New-SimulatedVisibility $sky
    $result = $data | Invoke-MultiBeamClean -Size 64 -Cell 0.08arcsec
    $found = @($result | Find-Transient)
    $periodSeconds = 300 / 1.0027379
}

Describe 'Find-Transient' {
    It 'finds a train only by folding' {
        $found | Should -HaveCount 1
        [Math]::Abs($found[0].PeriodSeconds / $periodSeconds - 1) | Should -BeLessThan 0.01
        [double]::Hypot($found[0].EastArcsec - 1.5, $found[0].NorthArcsec + 0.9) | Should -BeLessThan 0.08
        [Math]::Abs(($found[0].Mjd - $data.StartMjd) * 86400 - 0.4 * $periodSeconds) | Should -BeLessThan 15
        $result | Find-Transient -NoFolding | Should -BeNullOrEmpty
    }

    It 'gives objects that other cmdlets take' {
        $found | Get-LightCurve $result -Measured | Should -HaveCount 120
        ($found | Get-DynamicSpectrum $result).Direction | Should -Be $found[0].Direction
        $found | Export-SourceTable "$TestDrive/found.csv"
        [double] (Import-Csv "$TestDrive/found.csv").PeriodSeconds | Should -Be $found[0].PeriodSeconds
        ($result | Export-SkyPlot "$TestDrive/marked.png" -Mark $found -PassThru).Length | Should -BeGreaterThan 0
    }

    It 'takes a taper, within the limits of the image' {
        $tapered = $result | Find-Transient -Taper 0.15arcsec
        [Math]::Abs($tapered.PeakFluxJy - 0.004) | Should -BeLessThan (3 * $tapered.FluxErrorJy)
        $tapered.EastErrorArcsec | Should -BeGreaterThan $found[0].EastErrorArcsec
        { $result | Find-Transient -Taper 1deg -ErrorAction Stop } | Should -Throw '*-Taper*Give widths from*'
    }

    It 'corrects fluxes for the primary beam, down to its limit' {
        # The beam passes about half of a source 1.75 arcsec out.
        $beam = @{ FwhmArcminAt1GHz = 0.31 }
        $seen = $sky + @{ primaryBeam = $beam }
        $seen.sources = $sky.sources[0], @{ eastArcsec = 1.5; northArcsec = -0.9; peakJy = 0.008; lightCurve = $train }
        $corrected, $apparent = 0.1, 0.7 | ForEach-Object {
            New-SimulatedVisibility $seen |
                Invoke-MultiBeamClean -Size 64 -Cell 0.08arcsec -PrimaryBeam $beam -BeamLimit $_ | Find-Transient
        }
        [Math]::Abs($corrected.PrimaryBeam - 0.5) | Should -BeLessThan 0.02
        [Math]::Abs($corrected.PeakFluxJy - 0.008) | Should -BeLessThan (3 * $corrected.FluxErrorJy)
        [double]::IsNaN($apparent.PrimaryBeam) | Should -BeTrue
        [Math]::Abs($apparent.PeakFluxJy - 0.004) | Should -BeLessThan (3 * $apparent.FluxErrorJy)
        $found[0].PrimaryBeam | Should -Be 1
    }

    It 'refuses a period that the data cannot show' {
        { $result | Find-Transient -MaxPeriod 2hour -ErrorAction Stop } |
            Should -Throw '*can show from 1.49*min to 29.9*min*'
    }
}

Describe 'Get-SkyImage -RestoringBeam' {
    It 'restores the image, a term and a moment under another beam' {
        $images = @{}, @{ Term = 0 }, @{ Time = '10min' } |
            ForEach-Object { $result | Get-SkyImage @_ -RestoringBeam 0.8arcsec, 0.4arcsec, 90deg }
        $images | Should -HaveCount 3
        foreach ($image in $images) {
            [Math]::Abs($image.Beam.Major.Arcsec - 0.8) | Should -BeLessThan 1e-9
            [Math]::Abs($image.GetValue('0.4arcsec', '0arcsec') - 0.1) | Should -BeLessThan 0.002
            [Math]::Abs($image.GetValue('0arcsec', '0.4arcsec') - 0.0125) | Should -BeLessThan 0.002
        }
        $result.RestoringBeam | Should -Be $result.MeanBeam.Beam
    }

    It 'is refused for an image that is not restored' {
        { $result | Get-SkyImage Residual -RestoringBeam 0.8arcsec -ErrorAction Stop } | Should -Throw '*not to -Kind*'
    }
}

Describe 'Get-FoldedProfile' {
    It 'folds a transient at its own place and period' {
        $top = $found | Get-FoldedProfile $result -Epoch $found[0].Mjd | Sort-Object Flux -Bottom 1
        $top.Phase | Should -Be 0
        [Math]::Abs($top.Flux - 0.004) | Should -BeLessThan (3 * $top.Error)
    }

    It 'folds piped points on their barycentric times' {
        $points = $found | Get-LightCurve $result -Measured | ConvertTo-BarycentricTime
        $top = $points | Get-FoldedProfile -Period $found[0].Period -Epoch $found[0].MjdTdb | Sort-Object Flux -Bottom 1
        $top.Phase | Should -Be 0
    }

    It 'asks for a period' {
        { $result | Get-FoldedProfile -ErrorAction Stop } | Should -Throw '*Give -Period*'
    }
}

Describe 'ConvertTo-BarycentricTime' {
    It 'gives one time for a source, its number and its row in a table' {
        $found[0].Mjd | ConvertTo-BarycentricTime -Position $found[0] | Should -Be $found[0].MjdTdb
        $row = $found | Select-Object Mjd, RaDegrees, DecDegrees | ConvertTo-Csv | ConvertFrom-Csv

        # A CSV file keeps fifteen digits.
        [Math]::Abs(($row | ConvertTo-BarycentricTime).MjdTdb - $found[0].MjdTdb) | Should -BeLessThan 1e-9
    }

    It 'asks for a position' {
        { 60000.5 | ConvertTo-BarycentricTime -ErrorAction Stop } | Should -Throw '*-Position*'
    }
}

Describe 'Get-RotationMeasure' {
    BeforeAll {
        $q = New-SimulatedVisibility ($sky.Clone() + @{ stokes = 'Q' })
        $blank = $sky + @{ stokes = 'U' }
        $blank.sources, $blank.seed = @(@{ fluxJy = 1e-9 }), 2
        $u = New-SimulatedVisibility $blank
    }

    It 'takes Q and U from the pipeline' {
        $measure = $data, $q, $u | Get-RotationMeasure
        [Math]::Abs($measure.RadiansPerSquareMetre) | Should -BeLessThan (4 * $measure.ErrorRadiansPerSquareMetre)
        [Math]::Abs($measure.PolarisedFluxJy - 0.2) | Should -BeLessThan 0.002
    }

    It 'takes the place and the pulses of a transient' {
        $results = $q, $u | ForEach-Object { $_ | Invoke-MultiBeamClean -Size 64 -Cell 0.08arcsec }
        $measure = $found | Get-RotationMeasure $results
        [Math]::Abs($measure.PolarisedFluxJy - 0.004) | Should -BeLessThan (3 * $measure.PolarisedFluxErrorJy)
    }

    It 'asks for both' {
        { $q | Get-RotationMeasure -ErrorAction Stop } | Should -Throw '*needs one Q and one U*'
    }
}
