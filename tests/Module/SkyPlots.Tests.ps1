BeforeDiscovery {
    . "$PSScriptRoot/Setup.ps1"
    . "$PSScriptRoot/Judges.ps1"
}

BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    . "$PSScriptRoot/Judges.ps1"
    . "$PSScriptRoot/TwoSources.ps1"

    function Get-PlotText([object] $Shown, [hashtable] $Options = @{}) {
        $Shown | Export-SkyPlot "$TestDrive/plot.svg" @Options -Force -ErrorAction Stop
        ([xml] (Get-Content "$TestDrive/plot.svg" -Raw)).GetElementsByTagName('text').ForEach{ $_.InnerText.Trim() }
    }

    $date = $Data.StartTime.ToString('yyyy-MM-dd', [cultureinfo]::InvariantCulture)
}

Describe 'A plot' {
    It 'names its source, position, date and Stokes parameter' {
        $spectrum = $Flare | Get-DynamicSpectrum $Data
        $middle, $source = $Data.PhaseCentre, $spectrum.Direction
        $cases = @(
            @{ Text = Get-PlotText $Result @{ Title = 'Mine' }; At = $middle }
            @{ Text = Get-PlotText $Result @{ Position = $Flare; Radius = '0.1arcsec' }; At = $source }
            @{ Text = Get-PlotText $Data; At = $middle }
            @{ Text = Get-PlotText $spectrum; At = $source }
            @{ Text = Get-PlotText ($Flare | Get-LightCurve $Result); At = $source }
        )
        foreach ($case in $cases) {
            $case.Text -like "$($Data.Field) *$($case.At) (J2000)*$date*Stokes I" | Should -HaveCount 1
        }
    }

    It 'names no position for curves of two places' {
        (Get-PlotText ($Result | Get-LightCurve -Position $Flare, $Data.PhaseCentre)) -like '*Stokes I' |
            Should -Not -Match 'J2000'
    }

    It 'has RA and Dec on its axes, or offsets on request' {
        Get-PlotText $Result | Should -Contain 'Declination (J2000)'
        Get-PlotText $Result @{ Axes = 'Offset' } | Should -Contain 'East offset (arcsec)'
    }

    It 'rings a position under its name' {
        Get-PlotText $Result @{ Mark = @{ Name = 'core'; RA = '12:00:00'; Dec = '+40:00:00' } } | Should -Contain 'core'
    }

    It 'is a PDF with its text as text, and its image without loss' -Skip:(Test-JudgeMissing pdftotext, pdfimages) {
        $Result | Export-SkyPlot "$TestDrive/sky.pdf" -Contour
        "$(Invoke-Judge pdftotext "$TestDrive/sky.pdf", '-')" | Should -Match 'Stokes I.*Right ascension'
        "$(Invoke-Judge pdfimages '-list', "$TestDrive/sky.pdf")" | Should -Match 'image +640 +640 +rgb +3 +8 +image'
    }
}

Describe 'A summary' {
    It 'shows only what is also a property' {
        $views = ([xml] (Get-Content "$RepositoryRoot/module/MultiBeamClean.Format.ps1xml" -Raw)).SelectNodes('//View')
        $missing = foreach ($view in $views) {
            $type = $view.SelectSingleNode('.//TypeName').InnerText
            $names = @(([type] $type).GetProperties().Name) + (Get-TypeData $type).Members.Keys
            $labels = $view.SelectNodes('.//Label | .//PropertyName').InnerText
            $labels.Where{ $_ -and $_ -notin $names }.ForEach{ "$type.$_" }
        }
        $views.Count | Should -BeGreaterThan 15
        $missing | Should -BeNullOrEmpty
    }

    It 'gives those properties the values that it shows' {
        $Result.Field | Should -Be $Data.Field
        $Result.ResidualImage.Kind | Should -Be 'residual image'
        $Result.RestoredImage.Metadata.Frequency.Hz | Should -Be $Data.MidFrequencyHz
        ($Data | Get-DynamicSpectrum).Stokes | Should -Be 'I'
        $Data.Frequency | Should -Match '4 channels in 1 window$'
        $Data | Out-String -Width 200 | Should -BeLike "*$($Data.Time)*$($Data.Samples)*"
    }
}
