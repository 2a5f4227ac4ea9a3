# Measures Find-Transient: its speed and its finds on a field of bursts, its false alarms, and its sensitivity.
# Build first. -Small runs the last two on a short VLA track, where each trial takes a second and not a minute.
# -FewAntennas runs the false alarms on MERLIN instead, through drifting gains.
param(
    [ValidateSet('Field', 'Speed', 'FalseAlarms', 'Sensitivity')]
    [string[]] $Part = @('Field', 'Speed', 'FalseAlarms', 'Sensitivity'),
    [switch] $Small,
    [switch] $FewAntennas,
    [int] $Seeds = 5,
    [int] $NoiseTrials = 100,
    [int] $BurstTrials = 40
)

. "$PSScriptRoot/../../build/Common.ps1"
$ProgressPreference = 'SilentlyContinue'
Import-Module $Manifest
$field = Get-Content -LiteralPath "$Root/examples/scenarios/bursts.json" -Raw | ConvertFrom-Json -AsHashtable
$steady = @($field.sources.Where{ -not $_.lightCurve })
$track = -not $Small ? $field : @{
    array = 'vla-a'; declinationDeg = 45; hourAngle = -0.5, 0.5; integrationSeconds = 30; noiseJy = 0.05
    firstChannelHz = 5e9; channelWidthHz = 2.5e8; channels = 4; image = @{ size = 128; cellArcsec = 0.08 }
}

function Get-Result([hashtable] $Sky, [object[]] $Sources, [int] $Seed) {
    $scenario = $Sky.Clone()
    $scenario.sources, $scenario.seed = @($Sources), $Seed
    if ($Sky.gains) {
        $scenario.gains = $Sky.gains + @{ seed = $Seed }
    }

    $image = @{ Size = $Sky.image.size; Cell = "$($Sky.image.cellArcsec)arcsec" }
    New-SimulatedVisibility $scenario | Invoke-MultiBeamClean @image -WarningAction SilentlyContinue
}

function Select-Near([object[]] $Found, [hashtable] $Source) {
    $Found.Where{
        [Math]::Abs($_.EastArcsec - $Source.eastArcsec) -lt 5 * $_.EastErrorArcsec -and
        [Math]::Abs($_.NorthArcsec - $Source.northArcsec) -lt 5 * $_.NorthErrorArcsec
    }
}

function Measure-Field {
    $bursts = $field.sources.Where{ $_.lightCurve }
    $train = $bursts.Where{ $_.lightCurve.period }[0]
    foreach ($seed in 1..$Seeds) {
        $result = Get-Result $field $field.sources $seed
        $found = @($result | Find-Transient)
        $data = $result.Visibilities
        $spanSeconds = ($data.EndMjd - $data.StartMjd) * 86400 * $data.IntegrationCount / ($data.IntegrationCount - 1)
        $hits = $bursts.Where{ Select-Near $found $_ }.Count
        $periodError = (Select-Near $found $train).PeriodSeconds / ($train.lightCurve.period * $spanSeconds) - 1
        $without = @(Get-Result $field $steady $seed | Find-Transient).Count
        'Seed {0}: {1} of {2} found, and {3} others; period off by {4:0.00%}; {5} without the bursts' -f
            $seed, $hits, $bursts.Count, ($found.Count - $hits), $periodError, $without
    }
}

function Measure-Speed {
    $result = Get-Result $field $field.sources 1
    $process = [Diagnostics.Process]::GetCurrentProcess()
    $seconds = @{}
    foreach ($folds in $false, $true) {
        $before = $process.TotalProcessorTime
        $elapsed = Measure-Command { $result | Find-Transient -NoFolding:(-not $folds) }
        $process.Refresh()
        $seconds[$folds] = $elapsed.TotalSeconds
        '{0}: {1:0.0} s, {2:0.0} CPU s; the process has peaked at {3:0.00} GB' -f
            ($folds ? 'With folding' : 'Single bursts'), $elapsed.TotalSeconds,
            ($process.TotalProcessorTime - $before).TotalSeconds, ($process.PeakWorkingSet64 / 1GB)
    }

    if ($Small -or -not (Get-Command wsclean -ErrorAction Ignore)) {
        return 'WSClean was not run.'
    }

    $folder = [IO.Directory]::CreateTempSubdirectory('multibeamclean-').FullName
    try {
        $env:OPENBLAS_NUM_THREADS = '1'
        $result.Visibilities | Export-Visibility "$folder/bursts.ms"
        $size, $count = $field.image.size, $result.Visibilities.IntegrationCount
        $elapsed = Measure-Command {
            Invoke-Program wsclean, -j, ([Environment]::ProcessorCount), -size, $size, $size, -scale,
                "$($field.image.cellArcsec)asec", -weight, natural, -intervals-out, $count,
                -name, "$folder/snapshot", -temp-dir, $folder, "$folder/bursts.ms"
        }
        "WSClean's {0} dirty snapshots: {1:0.0} s" -f $count, $elapsed.TotalSeconds
        'Single bursts take {0:0.000} of that (0.1 is allowed), and with folding {1:0.000} (0.333)' -f
            ($seconds[$false] / $elapsed.TotalSeconds), ($seconds[$true] / $elapsed.TotalSeconds)
    }
    finally {
        Remove-Item -LiteralPath $folder -Recurse -Force
    }
}

# The default rate would need thousands of trials, so the highest that is allowed stands in for it.
function Measure-FalseAlarms {
    $sky = -not $FewAntennas ? $track : @{
        array = 'merlin'; declinationDeg = 45; hourAngle = -2, 2; integrationSeconds = 120; noiseJy = 0.01
        firstChannelHz = 5e9; channelWidthHz = 1e8; channels = 4; image = @{ size = 128; cellArcsec = 0.012 }
        gains = @{ phaseDeg = 10; phaseMinutes = 10; amplitude = 0.05; amplitudeMinutes = 40 }
    }
    $found = @(1..$NoiseTrials | ForEach-Object {
            $result = Get-Result $sky @{ fluxJy = 0.05 } (1000 + $_)
            $result | Find-Transient -FalseAlarmRate 0.1
        })

    # The mean of a few drifting gains does change the only source, and this verdict says so.
    $gains, $claims = $found.Where({ $_.Verdict -eq 'VariableOrGain' }, 'Split')
    $chances = @($claims.FalseAlarmProbability)
    '{0} listed as VariableOrGain; of the {1} others, {2} from the model' -f
        $gains.Count, $claims.Count, $claims.Where{ $_.IsInModel }.Count
    foreach ($rate in 0.1, 0.01, 0.001) {
        'At a rate of {0}: {1} false sources in {2} searches, where {3} are allowed' -f
            $rate, $chances.Where{ $_ -and $_ -lt $rate }.Count, $NoiseTrials, ($rate * $NoiseTrials)
    }
}

# The ideal filter knows the noise, loses nothing to pixels or boxcars, and tries neither sub-bands nor periods.
# What it needs is taken to be its threshold for the same false-alarm rate.
function Measure-Sensitivity {
    $random = [Random]::new(1)
    $data = (Get-Result $track @{ fluxJy = 0.05 } 1).Visibilities
    $count, $spanArcsec = $data.IntegrationCount, (0.95 * $track.image.size * $track.image.cellArcsec)
    $noiseJy = $track.noiseJy / [Math]::Sqrt($data.SampleCount / $count)
    $thresholds = [Collections.Generic.List[double]]::new()
    $trials = foreach ($seed in 1..$BurstTrials) {
        $bursts = foreach ($burst in 1..5) {
            $width = [Math]::Round([Math]::Pow($count / 2, $random.NextDouble()))
            $start, $sigmas = ($random.Next($count - $width) / $count), (5 + 4 * $random.NextDouble())
            @{
                Sigmas = $sigmas
                Source = @{
                    eastArcsec  = $spanArcsec * ($random.NextDouble() - 0.5)
                    northArcsec = $spanArcsec * ($random.NextDouble() - 0.5)
                    peakJy      = $sigmas * $noiseJy / [Math]::Sqrt($width * (1 - $width / $count))
                    lightCurve  = @{ kind = 'pulses'; start = $start; width = $width / $count }
                }
            }
        }
        $result = Get-Result $track $bursts.Source $seed
        $found = @($result | Find-Transient)
        $bursts.ForEach{ [pscustomobject] @{ Sigmas = $_.Sigmas; IsFound = [bool] (Select-Near $found $_.Source) } }

        # A detection near the threshold tells where the probability of the plainest search crosses 1e-3.
        $plain = @($result | Find-Transient -NoFolding -Subbands 1 -FalseAlarmRate 0.1)
        $plain.Where{ $_.FalseAlarmProbability -gt 1e-5 }.ForEach{
            $square = [Math]::Pow($_.Significance, 2) + 2 * [Math]::Log($_.FalseAlarmProbability / 1e-3)
            $thresholds.Add([Math]::Sqrt($square))
        }
    }

    # The ratios are spread evenly from 5 to 9, so the share that is missed gives the middle of the step.
    $missed = $trials.Where{ -not $_.IsFound }.Count / $trials.Count
    $half, $ideal = (5 + 4 * $missed), ($thresholds | Measure-Object -Average).Average
    'Half of {0} bursts are found at {1:0.00} +/- {2:0.00} sigma; an ideal filter needs {3:0.00}: {4:0%} more' -f
        $trials.Count, $half, (4 * [Math]::Sqrt($missed * (1 - $missed) / $trials.Count)), $ideal, ($half / $ideal - 1)
}

$Part.ForEach{ & "Measure-$_" }
