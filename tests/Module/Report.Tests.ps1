BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    . "$PSScriptRoot/PlotData.ps1"

    function Get-ReportText([object] $Result, [hashtable] $Options = @{}) {
        Get-Content -Raw -LiteralPath ($Result | Export-CleanReport "$TestDrive/report.html" @Options -Force -PassThru -ErrorAction Stop)
    }

    # Runs the command on a result's page where no variable of ours can be seen, and compares the pixels.
    function Assert-Reproduced([object] $Result) {
        $command = [Net.WebUtility]::HtmlDecode([regex]::Match((Get-ReportText $Result), '(?s)<pre>(.*?)</pre>').Groups[1].Value)
        $session = [powershell]::Create()
        try {
            $again = $session.AddCommand('Import-Module').AddArgument($ModuleManifest).AddStatement().AddScript($command).Invoke()
            $session.Streams.Error | Should -BeNullOrEmpty -Because $command
        }
        finally {
            $session.Dispose()
        }
        $again | Should -HaveCount 1 -Because $command
        [Linq.Enumerable]::SequenceEqual($again[0].RestoredImage.ToArray(), $Result.RestoredImage.ToArray()) | Should -BeTrue -Because $command
    }
}

Describe 'Export-CleanReport' {
    It 'holds every section and picture in one file' {
        $page = Get-ReportText $PlotResult @{ Compare = $PlotHogbom; Title = '<b>A & B</b>' }
        [regex]::Matches($page, '<h2>(.*?)</h2>').ForEach{ $_.Groups[1].Value } |
            Should -Be 'Images', 'Variable sources', 'Data quality', 'Observation',
                'Convergence', 'Choices made for you', 'Command to reproduce this'
        [regex]::Matches($page, '<img alt="[^"]{20,}" width="\d+" height="\d+" src="data:image/png;base64,').Count |
            Should -Be 15
        $page -match '<script|https?:|href=' | Should -BeFalse
        $page.Contains('<h1>&lt;b&gt;A &amp; B&lt;/b&gt;</h1>') | Should -BeTrue
    }

    It 'says so when the clean had no time terms' {
        (Get-ReportText $PlotHogbom).Contains('had no time terms') | Should -BeTrue
    }

    It 'does not let a second result replace the first, even with -Force' {
        { $PlotHogbom, $PlotHogbom | Export-CleanReport "$TestDrive/two.html" -Force -ErrorAction Stop } | Should -Throw -ErrorId 'OutputExists,*'
    }
}

Describe 'The command in a report' {
    It 'repeats an unattended clean of a simulation' {
        Assert-Reproduced $PlotResult
    }

    It 'repeats a pipeline of files with awkward names, made under a decimal comma in another folder' {
        $folder = New-Item -ItemType Directory "$TestDrive/it's `$(here) $([char]0x2019)"
        $culture = [cultureinfo]::CurrentCulture
        Push-Location -LiteralPath $folder
        try {
            $comma = [cultureinfo]::InvariantCulture.Clone()
            $comma.NumberFormat.NumberDecimalSeparator = ','
            [cultureinfo]::CurrentCulture = $comma
            $PlotData | Export-Visibility a.uvfits
            $PlotData | Export-Visibility b.uvfits
            $basis = New-BasisSet -Time Cosine -TimeOrder 2
            $data = Get-ChildItem *.uvfits | Import-Visibility -WarningAction Ignore
            $beams = New-DirtyBeamSet $data -Basis $basis -Size 128 -Cell 10.123456789mas -Weighting Briggs -Robust -0.25
            $result = $beams | Invoke-Orthogonalize | Invoke-MultiBeamClean -Gain (1 / 7) -Iterations 60 -Mask '-0.1arcsec', '-0.1arcsec', '0.5arcsec', '0.4arcsec' -Verbose:$false
        }
        finally {
            [cultureinfo]::CurrentCulture = $culture
            Pop-Location
        }
        Assert-Reproduced $result
    }

    It 'repeats a clean with part of a measured light curve, and one with a curve made by hand' {
        $curve = $PlotData | Get-LightCurve -East 0.42arcsec -North 0.31arcsec
        foreach ($points in $curve[0..50 + 53..($curve.Count - 1)], ($curve | Select-Object Mjd, Flux)) {
            Assert-Reproduced ($PlotData | New-DirtyBeamSet -Basis (New-BasisSet -LightCurve $points) -Size 128 -Cell 10mas | Invoke-MultiBeamClean -Iterations 50)
        }
    }

    It 'names each of two piped curves once' {
        $basis = @($PlotData | Get-LightCurve; $PlotData | Get-LightCurve -East 0.42arcsec -North 0.31arcsec) | New-BasisSet
        $result = $PlotData | Invoke-MultiBeamClean -Basis $basis -Size 128 -Cell 10mas -Iterations 30
        [regex]::Matches((Get-ReportText $result), 'Get-LightCurve').Count | Should -Be 2
        Assert-Reproduced $result
    }

    It 'repeats only its own epoch of a batch, on a moved centre' {
        $PlotData | Export-Visibility "$TestDrive/epochs/1.uvfits"
        $PlotData | Select-Visibility -MaxFrequency 5.6GHz | Export-Visibility "$TestDrive/epochs/2.uvfits"
        Import-Visibility "$TestDrive/epochs/*.uvfits" -Separate -PhaseCentre '12:00:00.01 +40:00:00.1' |
            Invoke-HogbomClean -Size 64 -Cell 20mas -Iterations 20 -OutVariable results |
            ForEach-Object { Assert-Reproduced $_ }
        $results | Should -HaveCount 2
    }
}
