BeforeDiscovery { . "$PSScriptRoot/Setup.ps1" }

BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    $scenario = @{ array = 'merlin'; declinationDeg = 40.5; hourAngle = -1, 1; integrationSeconds = 600; firstChannelHz = 5e9; sources = @{ fluxJy = 1.5 } }
}

Describe 'New-SimulatedVisibility' {
    It 'takes a hashtable, an object or a file, under a decimal-comma culture' {
        $scenario | ConvertTo-Json | Set-Content "$TestDrive/s.json"
        $culture = [cultureinfo]::CurrentCulture
        try {
            [cultureinfo]::CurrentCulture = 'de-DE'
            $sets = $scenario, [pscustomobject] $scenario, "$TestDrive/s.json", (Get-Item "$TestDrive/s.json") | New-SimulatedVisibility
        }
        finally {
            [cultureinfo]::CurrentCulture = $culture
        }

        $sets.PhaseCentre.DecDegrees | Should -Be 40.5, 40.5, 40.5, 40.5
    }

    It 'reads stations from a file beside the scenario' {
        '3822846 -153802 5086285 25 East', '3817549 -163031 5089896 25 West' | Set-Content "$TestDrive/pair.txt"
        $custom = $scenario.Clone()
        $custom.array = 'pair.txt'
        $custom | ConvertTo-Json | Set-Content "$TestDrive/pair.json"
        (New-SimulatedVisibility "$TestDrive/pair.json").Antennas.Name | Should -Be East, West
    }

    It 'transits when sidereal time equals the right ascension' {
        # At the March equinox, right ascension 12 h transits near midnight: 00:16 UTC at MERLIN's longitude in 2024.
        $set = New-SimulatedVisibility ($scenario + @{ date = '2024-03-20'; rightAscensionDeg = 180 })
        [Math]::Abs((($set.StartMjd + $set.EndMjd) / 2 - 60389) * 1440 - 16) | Should -BeLessThan 1
    }

    It 'warns of a scenario in a legacy code page' {
        $json = $scenario + @{ name = 'Côte' } | ConvertTo-Json
        [IO.File]::WriteAllText("$TestDrive/legacy.json", $json, [Text.Encoding]::Latin1)
        $set = New-SimulatedVisibility "$TestDrive/legacy.json" -WarningVariable warned -WarningAction SilentlyContinue
        $set.Field | Should -BeExactly 'Côte'
        $warned | Should -BeLike '*Windows-1252*'
    }

    It 'lists the built-in scenarios after a typo' {
        { New-SimulatedVisibility five-source -ErrorAction Stop } | Should -Throw '*five-sources*'
    }
}

Describe 'Add-SimulatedSource' {
    BeforeAll {
        $set = New-SimulatedVisibility $scenario
        function Get-CentreFlux([object] $Data) { ($Data | Get-LightCurve | Measure-Object Flux -Average).Average }
    }

    It 'takes sources as hashtables, objects, lists and files, and leaves its input alone' {
        $scenario | ConvertTo-Json | Set-Content "$TestDrive/whole.json"
        '[{"fluxJy": 0.25}, {"fluxJy": 0.25}]' | Set-Content "$TestDrive/list.json"
        [Math]::Round((Get-CentreFlux ($set | Add-SimulatedSource @{ fluxJy = 1 })), 5) | Should -Be 2.5
        $sources = @{ fluxJy = 1 }, [pscustomobject] @{ fluxJy = 2 }, "$TestDrive/whole.json",
            (Get-Item "$TestDrive/list.json")
        [Math]::Round((Get-CentreFlux ($set | Add-SimulatedSource $sources)), 5) | Should -Be 6.5
        [Math]::Round((Get-CentreFlux $set), 5) | Should -Be 1.5
    }

    It 'names a wrong key' {
        { $set | Add-SimulatedSource @{ flux = 1 } -ErrorAction Stop } | Should -Throw "*Did you mean 'fluxJy'*"
    }

    It 'adds to Stokes I in an export, and keeps the polarisation' -Skip:(-not $SharedData) {
        $i, $v = Import-Visibility "$SharedData/vlba-m87.uvfits" -Stokes I, V
        $i | Add-SimulatedSource @{ fluxJy = 2 } | Export-Visibility "$TestDrive/added.uvfits"
        $newI, $newV = Import-Visibility "$TestDrive/added.uvfits" -Stokes I, V
        [Math]::Round((Get-CentreFlux $newI) - (Get-CentreFlux $i), 4) | Should -Be 2
        [Math]::Abs((Get-CentreFlux $newV) - (Get-CentreFlux $v)) | Should -BeLessThan 1e-4
    }
}

Describe 'Measure-Completeness' {
    BeforeAll {
        $result = New-SimulatedVisibility @{
            array = 'vla-a'; declinationDeg = 40; hourAngle = -1, 1; integrationSeconds = 300; firstChannelHz = 6e9
            noiseJy = 0.02; sources = @{ fluxJy = 0.02 }
        } | Invoke-MultiBeamClean -Size 128 -Cell 0.08arcsec
        $options = @{ Flux = '1mJy', '5mJy', '20mJy'; Duration = '10min'; Trials = 4; SourcesPerClean = 12 }
        $points = $result | Measure-Completeness @options
    }

    It 'gives an upper limit for a field with no detection, and the same again for the same seed' {
        $result | Find-VariableSource | Should -BeNullOrEmpty
        $points[0, 2].Share | Should -Be 0, 1
        $points[0].UpperLimitJy | Should -BeGreaterThan 0.001
        $points[0].UpperLimitJy | Should -BeLessThan 0.02
        ($result | Measure-Completeness @options).Recovered | Should -Be $points.Recovered
    }

    It 'is drawn, and written as a table' {
        $points | Export-SkyPlot "$TestDrive/completeness.svg"
        Get-Content "$TestDrive/completeness.svg" -Raw | Should -Match '<svg'
        $points | Export-SourceTable "$TestDrive/completeness.csv"
        (Import-Csv "$TestDrive/completeness.csv").Recovered | Should -Be $points.Recovered
    }

    It 'asks for the visibilities of a result that has none' {
        $result | Save-CleanResult "$TestDrive/bare.fits"
        { Import-CleanResult "$TestDrive/bare.fits" | Measure-Completeness -ErrorAction Stop } |
            Should -Throw -ErrorId 'NoVisibilities*'
    }
}
