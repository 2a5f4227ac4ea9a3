# Holds the paper's experiments to their figures, by running the scripts in examples/.
BeforeAll {
    . "$PSScriptRoot/Setup.ps1"

    # The rows of a script's table, by their first column.
    function Invoke-Experiment([string] $Script, [hashtable] $Parameters = @{}) {
        $rows = & "$RepositoryRoot/examples/$Script.ps1" @Parameters -OutputFolder "$TestDrive/$Script" -PassThru 3>$null 6>$null
        $table = @{}
        $rows.ForEach{ $table[@($_.psobject.Properties)[0].Value] = $_ }
        $table
    }
}

Describe 'Thirty beams' {
    BeforeAll { $rows = Invoke-Experiment ThirtyBeams }

    It 'cleans five sources to 30 times below Högbom' {
        $rows['Multiple-beam'].TimesBelowHogbom | Should -BeGreaterThan 30
        $rows['Högbom'].RmsJy | Should -BeLessThan ($rows.Dirty.RmsJy / 2)
    }

    It 'writes both sets of images and the report' {
        Get-ChildItem "$TestDrive/ThirtyBeams/*.fits" | Should -HaveCount 10
        Get-Content "$TestDrive/ThirtyBeams/report.html" -Raw | Should -Match 'Five sources'
    }
}

Describe 'One variable source' {
    BeforeAll { $rows = Invoke-Experiment paper/SingleSource }

    It 'is imaged, and its curve recovered, in the <_> formulation' -ForEach 'Image', 'Visibility' {
        $rows[$_].TimesBelowHogbom | Should -BeGreaterThan 100
        $rows[$_].PeakOverRms | Should -BeGreaterThan 1e4
        $rows[$_].CurveErrorPercent | Should -BeGreaterThan 0
        $rows[$_].CurveErrorPercent | Should -BeLessThan 0.3
    }
}

Describe 'Gibbs ringing' {
    BeforeAll { $rows = Invoke-Experiment paper/BasisComparison }

    It 'is at the ends and at the gap in the direct Fourier expansion' {
        $rows['Direct Fourier'].WorstAtEndsPercent | Should -BeGreaterThan 20
        $rows['Direct Fourier'].WorstAtGapPercent | Should -BeGreaterThan 20
    }

    It 'is only at the ends with Fourier beams' {
        $rows['Fourier, 21 beams'].WorstAtEndsPercent | Should -BeGreaterThan 20
        $rows['Fourier, 21 beams'].WorstAtGapPercent | Should -BeLessThan ($rows['Fourier, 21 beams'].WorstAtEndsPercent / 5)
    }

    It 'is absent with cosines, which fit better than Chebyshev polynomials' {
        $rows['Cosine, 6 beams'].WorstAtEndsPercent | Should -BeLessThan 1
        $rows['Cosine, 6 beams'].WorstAtGapPercent | Should -BeLessThan 1
        $rows['Cosine, 6 beams'].RmsPercent | Should -BeLessThan $rows['Chebyshev, 6 beams'].RmsPercent
        $rows['Chebyshev, 6 beams'].RmsPercent | Should -BeLessThan 1
    }
}

Describe 'The other experiments' {
    It 'cleans five sources to 30 times below Högbom in the Image formulation' {
        (Invoke-Experiment paper/FiveSources @{ Formulation = 'Image' }).Image.TimesBelowHogbom | Should -BeGreaterThan 30
    }

    It 'recovers the jet with a curve measured from the data' {
        $row = (Invoke-Experiment paper/CoreAndJet)['Two beams']
        [Math]::Abs($row.JetFluxRatio - 1) | Should -BeLessThan 0.15
        $row.TimesBelowHogbom | Should -BeGreaterThan 100
    }

    It 'parts two days on the same tracks in the Visibility formulation alone' {
        $rows = Invoke-Experiment paper/TwoDays
        foreach ($day in 'FirstDayPercent', 'SecondDayPercent') {
            $rows.Visibility.$day | Should -BeLessThan 1
            $rows.Image.$day | Should -BeGreaterThan 5
        }
    }

    It 'needs more iterations to reach the noise with lower gains for higher orders' {
        $rows = & "$RepositoryRoot/examples/paper/OrderGain.ps1" -Seed 1 -Iterations 20 -OutputFolder "$TestDrive/gain" -PassThru 6>$null | Where-Object Stop -EQ 'At the noise'
        $rows.Where{ $_.Gains -eq 'Half for the rest' }.Iterations | Should -BeGreaterThan $rows.Where{ $_.Gains -eq 'One gain' }.Iterations
    }
}
