BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    $scenario = @{
        array = 'merlin'; declinationDeg = 40; hourAngle = -6, 6; integrationSeconds = 400; noiseJy = 0.02
        firstChannelHz = 5e9; channelWidthHz = 2.5e8; channels = 4
        gains = @{ phaseDeg = 15; phaseMinutes = 60 }
        interference = @{ bursts = 5; sigmas = 5000 }
        sources = @(
            @{ fluxJy = 1 }
            @{
                eastArcsec = 0.42; northArcsec = 0.31; fluxJy = 0.3
                lightCurve = @{ kind = 'flare'; height = 3; centre = 0.6; width = 0.05 }
            }
        )
    }
    New-SimulatedVisibility $scenario | Export-Visibility "$TestDrive/obs.uvfits"
    $data = Import-Visibility "$TestDrive/obs.uvfits"
    $imaging = @{ Size = 128; Cell = '10mas' }
    $result = $data | Invoke-MultiBeamClean @imaging
    $hogbom = $data | Invoke-Flagging | Invoke-HogbomClean @imaging -Iterations 50

    function Get-Heading([string] $Path, [string] $Tag = 'h2') {
        [regex]::Matches((Get-Content -LiteralPath $Path -Raw), "<$Tag>(.*?)</$Tag>").ForEach{ $_.Groups[1].Value }
    }
}

Describe 'Invoke-Flagging' {
    It 'gives flags that reach an exported <_> file' -ForEach 'uvfits', 'ms' {
        $flagged = $data | Invoke-Flagging
        $flagged.FlaggedCount | Should -BeGreaterThan 10
        $flagged | Export-Visibility "$TestDrive/flagged.$_"
        (Import-Visibility "$TestDrive/flagged.$_").SampleCount | Should -Be $flagged.SampleCount
        $data.FlaggedCount | Should -Be 0
    }

    It 'gives the flags of a result, which Get-DataQuality counts' {
        $counted = ($result | Get-DataQuality -By Channel | Measure-Object NewlyFlaggedCount -Sum).Sum
        $counted | Should -BeGreaterThan 10
        ($result | Invoke-Flagging).FlaggedCount | Should -Be $counted
    }
}

Describe 'Get-DataQuality' {
    It 'lists and draws <Count> rows by <By>' -ForEach @(
        @{ By = 'Antenna'; Count = 6 }, @{ By = 'Baseline'; Count = 15 }
        @{ By = 'Channel'; Count = 4 }, @{ By = 'Time'; Count = 108 }
    ) {
        $rows = $result | Get-DataQuality -By $By
        $rows | Should -HaveCount $Count
        ($rows | Measure-Object NoiseJy -Average).Average | Should -BeGreaterThan 0.018
        ($rows | Measure-Object NoiseJy -Average).Average | Should -BeLessThan 0.022
        [ordered]@{ before = $data | Get-DataQuality -By $By; after = $rows } | Export-SkyPlot "$TestDrive/$By.svg"
        Get-Content "$TestDrive/$By.svg" -Raw | Should -Match '(?s)after.*Flagged \(%\)'
    }

    It 'refuses two kinds of rows in one picture' {
        $rows = @($data | Get-DataQuality) + ($data | Get-DataQuality -By Time)
        { $rows | Export-SkyPlot "$TestDrive/x.png" -ErrorAction Stop } | Should -Throw '*by antenna and*by time*'
    }
}

Describe 'Gains' {
    It 'are drawn, and come from a saved result too' {
        $name = $data.Antennas[1].Name
        $result | Save-CleanResult "$TestDrive/result.fits"
        $gains = Import-CleanResult "$TestDrive/result.fits" | Get-AntennaGain -ReferenceAntenna $name
        $gains.Where{ $_.Antenna -eq $name }.PhaseDegrees | Select-Object -Unique | Should -Be 0
        $gains.PhaseDegrees | Should -Be ($result | Get-AntennaGain -ReferenceAntenna $name).PhaseDegrees
        $gains | Export-SkyPlot "$TestDrive/gains.svg"
        Get-Content "$TestDrive/gains.svg" -Raw | Should -Match "(?s)$name.*Phase \(degrees\)"
    }

    It 'are in the exported data, which then need no self-calibration' {
        $result | Get-CalibratedVisibility | Export-Visibility "$TestDrive/calibrated.uvfits"
        $again = Import-Visibility "$TestDrive/calibrated.uvfits" |
            Invoke-MultiBeamClean @imaging -SelfCalibration None -Flagging None
        $again.NoiseJy | Should -BeLessThan (1.2 * $result.ThermalNoiseJy)
    }

    It 'are solved by Invoke-SelfCalibration, and their absence is told' {
        $hogbom | Get-AntennaGain -WarningVariable told -WarningAction SilentlyContinue | Should -BeNullOrEmpty
        "$told" | Should -Match 'no gains'
        ($hogbom | Invoke-SelfCalibration -SolutionInterval 1h | Get-AntennaGain).Count | Should -BeGreaterThan 600
    }

    It 'refuse <Message>' -ForEach @(
        @{ Message = 'solve nothing'; Call = { $hogbom | Invoke-SelfCalibration -SelfCalibration None } }
        @{ Message = 'Choose from'; Call = { $hogbom | Invoke-SelfCalibration -ReferenceAntenna Nowhere } }
        @{ Message = 'no antenna'; Call = { $result | Get-AntennaGain -ReferenceAntenna Nowhere } }
        @{ Message = 'Invoke-MultiBeamClean first'; Call = { $data | Get-CalibratedVisibility } }
    ) {
        $ErrorActionPreference = 'Stop'
        $Call | Should -Throw "*$Message*"
    }

    It 'are written by the launcher, and emptied by a later run that has none' {
        $words = "$TestDrive/obs.uvfits", '-Prefix', "$TestDrive/run", '-Size', 128, '-Cell', '10mas',
            '-TableFormat', 'csv'
        $null = & "$RepositoryRoot/module/mbclean.ps1" @words
        (Import-Csv "$TestDrive/run-gains.csv").Count | Should -Be ($result | Get-AntennaGain).Count
        $null = & "$RepositoryRoot/module/mbclean.ps1" @words -TimeOrder 0 -Iterations 5 -Force
        Import-Csv "$TestDrive/run-gains.csv" | Should -BeNullOrEmpty
    }
}

Describe 'The report' {
    It 'shows gains, flags and a panel for each transient that is piped in' {
        $transients = @($result | Find-Transient)
        $transients | Export-CleanReport "$TestDrive/report.html" $result
        (Get-Heading "$TestDrive/report.html") -join ',' | Should -Match 'Transients,Antenna gains,Data quality'
        (Get-Heading "$TestDrive/report.html" h3) -like 'Transient*' | Should -HaveCount $transients.Count
        Get-Content "$TestDrive/report.html" -Raw | Should -Match '(?s)Cut-outs.*Rival explanation.*Noise before'
        $transients | Export-SkyPlot "$TestDrive/transients.svg"
        Get-Content "$TestDrive/transients.svg" -Raw | Should -Match 'sigma'
    }

    It 'is written when no transient comes down the pipeline' {
        @() | Export-CleanReport "$TestDrive/none.html" $hogbom
        Get-Content "$TestDrive/none.html" -Raw | Should -Match 'None was found'
    }

    It 'gives rejected candidates their panels, and says that errors limit the image' {
        $limited = $data | Invoke-MultiBeamClean @imaging -SelfCalibration None -WarningAction Ignore
        $rejected = @($limited | Find-VariableSource -IncludeRejected).Count - @($limited | Find-VariableSource).Count
        $rejected | Should -BeGreaterThan 0
        $limited | Export-CleanReport "$TestDrive/limited.html"
        (Get-Heading "$TestDrive/limited.html" h3) -like 'Candidate*' | Should -HaveCount $rejected
        Get-Content "$TestDrive/limited.html" -Raw | Should -Match 'times the thermal noise'
    }
}
