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

    It 'lists the built-in scenarios after a typo' {
        { New-SimulatedVisibility five-source -ErrorAction Stop } | Should -Throw '*five-sources*'
    }
}
