BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    . "$PSScriptRoot/PlotData.ps1"

    function Get-PlotText([object] $Subject, [hashtable] $Options = @{}) {
        $file = Export-SkyPlot "$TestDrive/text.svg" $Subject @Options -Force -PassThru -ErrorAction Stop
        ([xml](Get-Content -LiteralPath $file -Raw)).GetElementsByTagName('text').InnerText.Trim()
    }
}

Describe 'Measure-SkyImage' {
    It 'finds the flux and the place of a source in a circle' {
        $found = $PlotResult | Measure-SkyImage -East 0.42arcsec -North 0.31arcsec -Radius 0.15arcsec
        [Math]::Abs($found.Flux - 0.5) | Should -BeLessThan 0.05
        $found.PeakEastArcsec, $found.PeakNorthArcsec | Should -Be 0.42, 0.31
    }

    It 'takes the same box in angles and in pixels' {
        $inPixels = $PlotResult | Measure-SkyImage -Box 14, 84, 34, 104
        $inPixels.PixelCount | Should -Be 441
        ($PlotResult | Measure-SkyImage -Box 0.5arcsec, 0.2arcsec, 300mas, 0.4arcsec).Rms | Should -Be $inPixels.Rms
    }

    It 'leaves out positions of any shape' {
        $mixed = @($PlotResult | Find-VariableSource) + ('{"EASTARCSEC": 0, "northarcsec": "0"}' | ConvertFrom-Json)
        foreach ($positions in $PlotScenario.sources, $mixed) {
            ($PlotResult | Measure-SkyImage -Exclude $positions).DynamicRange | Should -BeGreaterThan 1000
        }
        ($PlotResult | Measure-SkyImage -Exclude @($PlotHogbom | Find-VariableSource -WarningAction Ignore)).PixelCount | Should -Be (128 * 128)
    }

    It 'refuses <Case>' -ForEach @(
        @{ Case = 'a centre without a radius'; Options = @{ East = '1arcsec' } }
        @{ Case = 'a box of bare angles'; Options = @{ Box = 0.1, 0.1, 0.5, 0.5 } }
        @{ Case = 'a box of mixed kinds'; Options = @{ Box = 3, 3, '1arcsec', '1arcsec' } }
        @{ Case = 'a position without offsets'; Options = @{ Exclude = @{ East = 1 } } }
    ) {
        { $PlotResult | Measure-SkyImage @Options -ErrorAction Stop } | Should -Throw -ErrorId 'InvalidArgument,*'
    }
}

Describe 'Export-SkyPlot' {
    It 'draws each kind of input on its own axes' {
        Get-PlotText $PlotResult @{ Contour = $true } | Should -Contain 'Right ascension (J2000)'
        Get-PlotText $PlotData | Should -Contain 'u (Mλ)'
        Get-PlotText ($PlotResult | Get-DynamicSpectrum) | Should -Contain 'Frequency (GHz)'
        Get-PlotText ($PlotResult | Measure-SkyImage -Radial) | Should -Contain 'Radius (arcsec)'
        Get-PlotText $PlotResult.History | Should -Contain 'Iterations'
    }

    It 'labels images and curves from a dictionary, in its order' {
        (Get-PlotText ([ordered]@{ zeta = $PlotHogbom; alpha = $PlotResult.RestoredImage })) -match 'zeta|alpha' | Should -Be 'zeta', 'alpha'
        $curve = $PlotResult | Get-LightCurve -East 0.42arcsec -North 0.31arcsec
        (Get-PlotText @{ table = $curve | ConvertTo-Csv | ConvertFrom-Csv; fit = $curve }) -match 'table|fit' | Should -Be 'fit', 'table'
    }

    It 'keeps piped curves of two positions apart' {
        (Get-PlotText @($PlotResult | Get-LightCurve; $PlotResult | Get-LightCurve -East 0.42arcsec -North 0.31arcsec)) -match 'the curve at' | Should -HaveCount 2
    }

    It 'writes nothing under -WhatIf, and replaces a file only with -Force' {
        $path = "$TestDrive/new [1]/sky.png"
        $PlotResult | Export-SkyPlot $path -WhatIf
        Test-Path -LiteralPath $path | Should -BeFalse
        $PlotResult | Export-SkyPlot $path | Should -BeNullOrEmpty
        { $PlotData | Export-SkyPlot $path -ErrorAction Stop } | Should -Throw -ErrorId 'OutputExists,*'
        ($PlotData | Export-SkyPlot $path -Force -PassThru).Length | Should -BeGreaterThan 1000
    }

    It 'draws the same bytes in parallel' {
        $folder = "$TestDrive"
        $hashes = 1..3 | ForEach-Object -Parallel {
            Import-Module $using:ModuleManifest
            ($using:PlotResult | Export-SkyPlot "$using:folder/parallel$_.png" -PassThru | Get-FileHash).Hash
        }
        $hashes | Should -Be (, ($PlotResult | Export-SkyPlot "$folder/serial.png" -PassThru | Get-FileHash).Hash * 3)
    }

    It 'refuses <Case>' -ForEach @(
        @{ Case = 'another format'; Id = 'UnknownPlotFormat'; Call = { $PlotResult | Export-SkyPlot "$TestDrive/x.jpg" } }
        @{ Case = 'a file name as input'; Id = 'CannotPlot'; Call = { 'image.fits' | Export-SkyPlot "$TestDrive/x.png" } }
        @{ Case = 'mixed input'; Id = 'CannotPlot'; Call = { $PlotResult, $PlotData | Export-SkyPlot "$TestDrive/x.png" } }
        @{ Case = 'no input'; Id = 'NothingToPlot'; Call = { @() | Export-SkyPlot "$TestDrive/x.png" } }
        @{ Case = 'an option that does nothing'; Id = 'InvalidArgument'; Call = { $PlotData | Export-SkyPlot "$TestDrive/x.png" -Contour } }
        @{ Case = 'limits upside down'; Id = 'InvalidArgument'; Call = { $PlotResult | Export-SkyPlot "$TestDrive/x.png" -Minimum 1Jy -Maximum -1mJy } }
        @{ Case = 'a view off the image'; Id = 'EmptyRegion'; Call = { $PlotResult | Export-SkyPlot "$TestDrive/x.png" -East 1deg -Radius 1arcsec } }
    ) {
        $ErrorActionPreference = 'Stop'
        $Call | Should -Throw -ErrorId "$Id,*"
        "$TestDrive/x.png" | Should -Not -Exist
    }
}

Describe 'Views' {
    It 'show every kind of output in a few lines, with none blank and no error' {
        $beams = $PlotData | New-DirtyBeamSet -Size 64 -Cell 20mas -Basis (New-BasisSet -TimeOrder 2)
        $image = $PlotResult.RestoredImage
        $samples = $PlotData, $PlotData.Antennas[0], $beams, $beams.Basis, ($beams | Invoke-Orthogonalize), $PlotResult, $PlotResult.History[0], $PlotResult.Choices[0],
            $image, $image.Geometry, $image.Metadata, $image.Metadata.Parameters[0], $image.Beam, $image.Cell, ($image | Measure-SkyImage), ($image | Measure-SkyImage -Radial)[0],
            ($PlotResult | Get-LightCurve)[0], ($PlotResult | Get-CleanComponent)[0], ($PlotResult | Find-VariableSource), ($PlotResult | Get-DynamicSpectrum)
        foreach ($sample in $samples) {
            $lines = $sample | Out-String -Width 120 -Stream
            $lines.Count | Should -BeIn (1..24)
            $lines -match '#ERR|: *$' | Should -BeNullOrEmpty
        }
        $PlotData | Out-String | Should -Match '5 to 6.25 GHz, 6 channels'
    }

    It 'exist for every public type that holds data' {
        $viewed = (Select-Xml -LiteralPath "$RepositoryRoot/module/MultiBeamClean.Format.ps1xml" -XPath '//TypeName').Node.InnerText
        $PlotResult.GetType().Assembly.GetExportedTypes() |
            Where-Object { -not $_.IsEnum -and -not $_.IsAbstract -and -not $_.IsSubclassOf([Exception]) } |
            Where-Object { $_.FullName -notin $viewed -and $_.BaseType.FullName -notin $viewed } |
            Should -BeNullOrEmpty
    }
}

Describe 'Without the native plotting library' {
    It 'says so, writes a report without pictures, and leaves the process running' {
        $copy = "$TestDrive/bare"
        @(Get-Item -LiteralPath $ModuleManifest) + (Get-ChildItem -LiteralPath "$RepositoryRoot/module" -File -Recurse) | Where-Object { $_.Directory.Name -ne 'native' } | ForEach-Object {
            $target = Join-Path $copy ([IO.Path]::GetRelativePath($RepositoryRoot, $_.FullName))
            $null = [IO.Directory]::CreateDirectory((Split-Path $target))
            [IO.File]::Copy($_.FullName, $target, $true)
        }
        $PlotScenario | ConvertTo-Json -Depth 5 | Set-Content -LiteralPath "$copy/scenario.json"
        $lines = Invoke-NewSession @"
Set-Location -LiteralPath '$($copy.Replace("'", "''"))'
Import-Module ./MultiBeamClean.psd1
`$result = New-SimulatedVisibility scenario.json | Invoke-MultiBeamClean -Size 128 -Cell 10mas
try { `$result | Export-SkyPlot sky.png } catch { `$_.FullyQualifiedErrorId.Split(',')[0] }
`$result | Export-CleanReport report.html -WarningAction SilentlyContinue
[GC]::Collect(); [GC]::WaitForPendingFinalizers()
(`$result | Measure-SkyImage).PixelCount
"@
        $lines | Should -Be 'NoPlotLibrary', '16384'
        $page = Get-Content -LiteralPath "$copy/report.html" -Raw
        $page | Should -Match 'libSkiaSharp.*(?s).*Source 1 at'
        $page | Should -Not -Match '<img'
    }
}
