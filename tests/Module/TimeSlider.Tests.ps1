BeforeDiscovery {
    . "$PSScriptRoot/Setup.ps1"
    . "$PSScriptRoot/Judges.ps1"
    $noBrowser = Test-JudgeMissing chromium, chromedriver -PythonModule selenium, PIL, numpy
}

BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    . "$PSScriptRoot/Judges.ps1"
    . "$PSScriptRoot/TwoSources.ps1"
}

Describe "The report's time slider" {
    It 'shows the flare come and go as keys move it, in a browser' -Skip:$noBrowser {
        $Result | Export-CleanReport "$TestDrive/flare.html"
        $found = Invoke-Judge $Python "$PSScriptRoot/move_slider.py", "$TestDrive/flare.html" |
            ConvertFrom-Json -DateKind String
        $found.Errors | Should -BeNullOrEmpty
        $start, $middle, $end, $again = $found.Seen
        [datetime[]] $times = $found.Seen.Time -replace ' UTC'
        $hours = $times[1, 2].ForEach{ ($_ - $times[0]).TotalHours }
        [Math]::Abs($hours[0] - 8.5) | Should -BeLessThan 1
        [Math]::Abs($hours[1] - 17) | Should -BeLessThan 1
        $start.Light, $end.Light | Should -BeLessThan $middle.Light
        $again.Time, $again.Light | Should -Be $start.Time, $start.Light
    }

    It 'is left out where nothing changes' {
        $Data | Invoke-HogbomClean -Size 64 -Cell 12mas -Iterations 5 | Export-CleanReport "$TestDrive/steady.html"
        (Get-Content "$TestDrive/steady.html" -Raw).Contains('type="range"') | Should -BeFalse
    }
}
