BeforeDiscovery {
    . "$PSScriptRoot/Setup.ps1"
    . "$PSScriptRoot/Judges.ps1"
}

BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    . "$PSScriptRoot/Judges.ps1"
    . "$PSScriptRoot/TwoSources.ps1"
    $offsets = @{ East = '0.42arcsec'; North = '0.31arcsec' }
    $expected = ($Data | Get-DynamicSpectrum @offsets).Direction

    function Get-MasApart([object] $First, [object] $Second) {
        $east = ($First.RaDegrees - $Second.RaDegrees) * [Math]::Cos($First.DecDegrees * [Math]::PI / 180)
        3.6e6 * [double]::Hypot($east, $First.DecDegrees - $Second.DecDegrees)
    }
}

Describe 'Positions that astropy writes' -Skip:(Test-JudgeMissing -PythonModule astropy, regions) {
    BeforeAll {
        $Result.RestoredImage | Export-FitsImage "$TestDrive/image.fits"
        $spellings = Invoke-Judge $Python '-B', "$PSScriptRoot/positions.py", $TestDrive | ConvertFrom-Json
    }

    It 'are read in every spelling' {
        $spellings.Count | Should -Be 14
        foreach ($text in $spellings) {
            $found = ($Data | Get-DynamicSpectrum -Position $text -ErrorAction Stop).Direction
            Get-MasApart $found $expected | Should -BeLessThan 0.05 -Because $text
        }
    }

    It 'are read from <_>' -ForEach @(
        't.csv', 't.ecsv', 't.vot', 't.fits', 't.tsv', 't.txt', 't.reg'
        'radians.ecsv', 'b1950.csv', 'colons.csv', 'lines.txt'
    ) {
        $found = ($Data | Get-DynamicSpectrum -Position "$TestDrive/$_" -ErrorAction Stop).Direction
        $found.Count | Should -Be 2
        Get-MasApart $found[0] $expected | Should -BeLessThan 0.05
        Get-MasApart $found[1] $Data.PhaseCentre | Should -BeLessThan 0.05
    }

    It 'can be piped in as rows, and keep their names' {
        Import-Csv "$TestDrive/colons.csv" | Get-LightCurve $Result | Should -HaveCount (2 * $Data.IntegrationCount)
        Import-Csv "$TestDrive/t.csv" | Get-LightCurve $Result | Export-SourceTable "$TestDrive/curves.csv"
        (Import-Csv "$TestDrive/curves.csv").Name | Get-Unique | Should -Be 'flare, "A"', 'core'
    }
}

Describe '-Position' {
    It 'is taken wherever -East is' {
        $lacking = Get-Command -Module MultiBeamClean -ParameterName East | Where-Object { -not $_.Parameters.Position }
        $lacking | Should -BeNullOrEmpty
    }

    It 'gives what the offsets give' {
        $curve = ($Result | Get-LightCurve -Position "$expected" -Measured).Flux
        $curve | Should -Be ($Result | Get-LightCurve @offsets -Measured).Flux
        ($Result | Measure-SkyImage -Position "$expected".Split(' ') -Radius 0.1arcsec).Flux |
            Should -Be ($Result | Measure-SkyImage @offsets -Radius 0.1arcsec).Flux
        ($Result | Remove-CleanModel -Position $Flare | Get-LightCurve).Flux |
            Should -Be ($Result | Remove-CleanModel @offsets | Get-LightCurve).Flux
    }

    It 'follows a source into data with another phase centre' {
        $moved = $Data | Select-Visibility -PhaseCentre $expected
        Get-MasApart ($moved | Get-DynamicSpectrum -Position $Flare).Direction $Flare | Should -BeLessThan 0.001
    }

    It 'takes sources and components from the pipeline, one after another' {
        $rows = @($Flare) + ($Result | Get-CleanComponent | Select-Object -First 2) + $Flare
        $found = ($rows | Get-DynamicSpectrum $Data -ErrorAction Stop).Direction
        0..3 | ForEach-Object { Get-MasApart $found[$_] $rows[$_] | Should -BeLessThan 0.001 }
    }

    It 'refuses <Arguments.Position>, saying <Message>' -ForEach @(
        @{ Arguments = @{ Position = '187.7 12.4' }; Message = '*187.7059deg*' }
        @{ Arguments = @{ Position = '12:30:49 +12:23:28'; East = '1mas' }; Message = '*two ways*' }
        @{ Arguments = @{ Position = '10deg -89deg' }; Message = '*more than 90 degrees*' }
        @{ Arguments = @{ Position = 'missing.csv' }; Message = '*missing.csv: no such file*' }
    ) {
        { $Data | Get-LightCurve @Arguments -ErrorAction Stop } | Should -Throw $Message
    }

    It 'names the file and the fault of a bad table: <Message>' -ForEach @(
        @{ Text = "a,b`n1,2"; Message = 'no columns of a position' }
        @{ Text = "ra,dec`n10,40`n10,"; Message = 'row 2' }
        @{ Text = "name ra dec`nx 12 30 49 12 23 28"; Message = '7 cells under 3 names' }
        @{ Text = 'ra,dec'; Message = 'no rows' }
    ) {
        Set-Content "$TestDrive/bad.csv" $Text
        { $Data | Get-LightCurve -Position "$TestDrive/bad.csv" -ErrorAction Stop } | Should -Throw "*bad.csv*$Message*"
    }
}
