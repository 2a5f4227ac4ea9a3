BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    Push-Location $TestDrive
    $scenario = @{
        array = 'merlin'; declinationDeg = 40; hourAngle = -2, 2; integrationSeconds = 600
        firstChannelHz = 5e9; channelWidthHz = 250e6; channels = 4; sources = @(@{ fluxJy = 1 })
    }
    $set = New-SimulatedVisibility $scenario
    $set | Export-Visibility 'pair/a[1].uvfits'
    $set | Export-Visibility 'pair/b.uvfits'
    Set-Content bad.uvfits 'Not FITS'
}

AfterAll { Pop-Location }

Describe 'Import-Visibility' {
    It 'makes one set of a wildcard, a list or a pipeline' {
        (Import-Visibility pair/*.uvfits).SampleCount | Should -Be (2 * $set.SampleCount)
        (Import-Visibility 'pair/a[1].uvfits', pair/b.uvfits, pair/b.uvfits).SampleCount | Should -Be (2 * $set.SampleCount)
        (Get-ChildItem pair | Import-Visibility).Origins[1] | Should -BeLike '*b.uvfits'
        (Get-ChildItem pair | Import-Visibility).SampleCount | Should -Be (2 * $set.SampleCount)
    }

    It 'gives a set for each file with -Separate' {
        (Import-Visibility pair/* -Separate).SampleCount | Should -Be $set.SampleCount, $set.SampleCount
    }

    It 'carries on past bad files' {
        $read = Import-Visibility bad.uvfits, missing.uvfits, pair/b.uvfits -ErrorVariable faults -ErrorAction SilentlyContinue
        $read.SampleCount | Should -Be $set.SampleCount
        $faults.Exception.ErrorId | Should -Be 'NotFits', 'FileNotFound'
    }

    It 'gives a set for each polarisation, however they are listed' {
        foreach ($stokes in ('V', 'I'), 'V,I', 'vi') {
            (Import-Visibility pair/* -Stokes $stokes -WarningAction Ignore).Stokes | Should -Be 'V', 'I'
        }
        (Import-Visibility pair/* -Stokes I, RR -Separate -WarningAction Ignore).Stokes |
            Should -Be 'I', 'RR', 'I', 'RR'
        Import-Visibility pair/b.uvfits -Stokes ([MultiBeamClean.Visibilities.Stokes]::I) | Should -HaveCount 1
        { Import-Visibility pair/b.uvfits -Stokes P } | Should -Throw '*not a polarisation*'
    }

    It 'takes no wildcard in -LiteralPath' {
        { Import-Visibility -LiteralPath pair/* -ErrorAction Stop } | Should -Throw -ErrorId 'FileNotFound,*'
    }

    It 'centres on a direction, and refuses one without units' {
        $ra = $set.PhaseCentre.RaDegrees
        (Import-Visibility pair/b.uvfits -PhaseCentre "${ra}deg +40d00m36s").PhaseCentre.DecDegrees | Should -Be 40.01
        { Import-Visibility pair/b.uvfits -PhaseCentre 10, 40 } | Should -Throw '*187.7059deg*'
    }
}

Describe 'Select-Visibility' {
    It 'takes a time in every form' {
        foreach ($end in $set.StartTime.AddMinutes(20), $set.StartTime.AddMinutes(21).ToString('s'), ($set.StartMjd + 21 / 1440), '20min') {
            ($set | Select-Visibility -EndTime $end).IntegrationCount | Should -Be 3
        }
    }

    It 'selects channels and antennas' {
        $part = $set | Select-Visibility -MinFrequency 5.5GHz -ExcludeAntenna $set.Antennas.Name[0]
        $part.ChannelCount, $part.Antennas.Count | Should -Be 2, ($set.Antennas.Count - 1)
    }

    It 'averages in time and frequency' {
        $mean = $set | Select-Visibility -EndTime 50min -AverageTime 30min -AverageFrequency 500MHz
        $mean.IntegrationCount, $mean.ChannelCount, $mean.BandwidthHz | Should -Be 2, 2, $set.BandwidthHz
        { $set | Select-Visibility -AverageTime 0sec -ErrorAction Stop } | Should -Throw '*above zero*'
    }

    It 'explains what it cannot do' {
        { $set | Select-Visibility -MinFrequency 9GHz -ErrorAction Stop } | Should -Throw -ErrorId 'EmptySelection,*'
        { $set | Select-Visibility -Antenna Nowhere -ErrorAction Stop } | Should -Throw -ErrorId 'AntennaNotFound,*'
        { $set | Select-Visibility -StartTime 10 -ErrorAction Stop } | Should -Throw '*90min*'
    }
}

Describe 'Export-Visibility' {
    It 'replaces a file only with -Force, and never its own input' {
        { $set | Export-Visibility pair/b.uvfits -ErrorAction Stop } | Should -Throw -ErrorId 'OutputExists,*'
        ($set | Export-Visibility pair/b.uvfits -Force -PassThru).Name | Should -Be 'b.uvfits'
        { Import-Visibility pair/b.uvfits | Export-Visibility pair/b.uvfits -Force -ErrorAction Stop } | Should -Throw -ErrorId 'OutputIsInput,*'
    }

    It 'writes a Measurement Set for a name that ends in .ms' {
        ($set | Export-Visibility out/a.ms/ -PassThru).Name | Should -Be 'a.ms'
        { $set | Export-Visibility out/a.ms -ErrorAction Stop } | Should -Throw -ErrorId 'OutputExists,*'
        $set | Select-Visibility -MaxFrequency 5.3GHz | Export-Visibility out/a.ms -Force
        (Import-Visibility out/a.ms).SampleCount | Should -Be ($set.SampleCount / 2)
        { Import-Visibility out/a.ms | Export-Visibility out/a.ms -Force -ErrorAction Stop } |
            Should -Throw -ErrorId 'OutputIsInput,*'
        (Get-ChildItem out -Force).Name | Should -Be 'a.ms'
    }

    It 'does not write two sets to one file' {
        { $set, $set | Export-Visibility twice.uvfits -Force -ErrorAction Stop } | Should -Throw -ErrorId 'OutputExists,*'
    }

    It 'writes nothing with -WhatIf' {
        $set | Export-Visibility whatif.uvfits -WhatIf
        'whatif.uvfits' | Should -Not -Exist
    }
}

Describe 'FITS images' {
    It 'come back as they were written' {
        $cards = 'SIMPLE=T', 'BITPIX=8', 'NAXIS=2', 'NAXIS1=32', 'NAXIS2=2', "CTYPE1='RA---SIN'", "CTYPE2='DEC--SIN'", 'CDELT1=-0.001', 'CDELT2=0.001'
        $header = -join ($cards | ForEach-Object { '{0,-8}= {1,-70}' -f $_.Split('=') }) + 'END'
        [IO.File]::WriteAllBytes("$TestDrive/plain", [Text.Encoding]::ASCII.GetBytes($header.PadRight(2880)) + (1..64))
        $image = Import-FitsImage plain
        $image | Export-FitsImage -Path { "$($_.Width).fits" }
        (Get-Item 32.fits | Import-FitsImage).ToArray() | Should -Be (1..64)
        { Import-Visibility 32.fits -ErrorAction Stop } | Should -Throw '*Import-FitsImage*'
    }

    It 'are not read from visibilities' {
        { Import-FitsImage pair/b.uvfits -ErrorAction Stop } | Should -Throw '*Import-Visibility*'
    }
}
