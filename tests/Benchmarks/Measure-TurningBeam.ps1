<#
.SYNOPSIS
Cleans the turning-beam scenario with its beam, without being told of it, and as observed without one. Run it on a quiet machine.
.PARAMETER Seed
The seeds of the noise.
.PARAMETER Case
Some of Given, NotGiven and NoBeam.
.PARAMETER Path
Cleans this observation of the scenario, and not a simulation of our own.
#>
param([int[]] $Seed = (1, 2, 3), [string[]] $Case = ('Given', 'NotGiven', 'NoBeam'), [string] $Path)

$ErrorActionPreference = 'Stop'
Import-Module "$PSScriptRoot/../../MultiBeamClean.psd1"
$scenario = Get-Content -LiteralPath "$PSScriptRoot/../../examples/scenarios/turning-beam.json" -Raw | ConvertFrom-Json -AsHashtable

# The worst flux error and the worst index error, in its own sigmas, of the steady sources above 50 sigma.
function Measure-Source([object] $Result) {
    $components = $Result | Get-CleanComponent
    $indexErrors = $Result | Get-SkyImage SpectralIndexError
    foreach ($source in $scenario.sources.Where{ -not $_.lightCurve }) {
        $near = $components.Where{ [double]::Hypot($_.EastArcsec - $source.eastArcsec, $_.NorthArcsec - $source.northArcsec) -lt 5 }
        if ($source.fluxJy * $near[0].PrimaryBeam -gt 50 * $Result.NoiseJy) {
            [pscustomobject]@{
                Flux = [Math]::Abs(($near | Measure-Object FluxJy -Sum).Sum / $source.fluxJy - 1)
                Index = [Math]::Abs($near[0].SpectralIndex - $source.spectralIndex[0]) / $indexErrors.GetPixel([int]$near[0].X, [int]$near[0].Y)
            }
        }
    }
}

foreach ($number in $Seed) {
    $seconds, $busy = @{}, @{}
    foreach ($name in $Case.Split(',')) {
        $sky = $scenario.Clone()
        $sky.seed = $number
        if ($name -eq 'NoBeam') {
            $sky.Remove('primaryBeam')
        }

        $data = $Path -and $name -ne 'NoBeam' ? (Import-Visibility $Path) : (New-SimulatedVisibility $sky)
        $beam = $name -eq 'Given' ? $scenario.primaryBeam : 'None'
        $clock = [Diagnostics.Stopwatch]::StartNew()
        $before = [Environment]::CpuUsage.TotalTime
        $result = $data | Invoke-MultiBeamClean -Size 2048 -Cell 2.2arcsec -Robust 0 -PrimaryBeam $beam
        $seconds[$name] = $clock.Elapsed.TotalSeconds
        $busy[$name] = ([Environment]::CpuUsage.TotalTime - $before).TotalSeconds
        $verdicts = $result | Find-VariableSource -IncludeRejected | Group-Object Verdict | ForEach-Object { "$($_.Count) $($_.Name)" }
        Write-Host ('Seed {0}, {1}: {2:0.0} s ({3:0.0} s of processor), {4} cycles, {5:0.00} times the thermal noise; {6}' -f
            $number, $name, $seconds[$name], $busy[$name], $result.MajorCycles,
            ($result.NoiseJy / $result.ThermalNoiseJy), ($verdicts -join ', '))
        if ($name -eq 'Given') {
            $errors = @(Measure-Source $result)
            Write-Host ('  {0} sources above 50 sigma: fluxes within {1:0.00%}, indices within {2:0.0} sigma' -f
                $errors.Count, ($errors.Flux | Measure-Object -Maximum).Maximum, ($errors.Index | Measure-Object -Maximum).Maximum)
        }
    }

    if ($seconds.Given -and $seconds.NoBeam) {
        $ratio = $seconds.Given / $seconds.NoBeam
        Write-Host ('  with the beam it takes {0:0.00} times as long ({1:0.00} in processor time); target 1.5: {2}' -f
            $ratio, ($busy.Given / $busy.NoBeam), ($ratio -le 1.5 ? 'met' : 'MISSED'))
    }
}
