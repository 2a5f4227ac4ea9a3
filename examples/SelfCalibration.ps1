<#
.SYNOPSIS
A flare seen through drifting gains, under no, ordinary and joint self-calibration.
.DESCRIPTION
This module has no ordinary self-calibration, which holds the model steady. Its curve is worked out instead: with
each antenna's own errors solved, it divides every integration by the factor that best matches it to the steady model.
.PARAMETER OutputFolder
Where the pictures go. Those of an earlier run are replaced.
.PARAMETER Seed
That of the noise.
.PARAMETER PassThru
Outputs the rows of the table as objects too.
#>
param(
    [string] $OutputFolder = 'out/self-calibration',
    [int] $Seed = 1,
    [switch] $PassThru
)

. "$PSScriptRoot/Common.ps1"

$scenario = Get-Scenario drifting-gains
$scenario.seed = $Seed
$imaging = Get-ScenarioImaging $scenario
$flare, $steady = $scenario.sources
$at = @{ East = "$($flare.eastArcsec)arcsec"; North = "$($flare.northArcsec)arcsec" }
$data = New-SimulatedVisibility $scenario
Write-Host 'Cleaning a flare seen through drifting gains...'
$joint = $data | Invoke-MultiBeamClean @imaging
$jointCurve = $joint | Get-LightCurve @at -Measured

# For separate points, the least-squares factor is the sum of model × flux over the sum of model².
$meanJy = ($jointCurve | Measure-Object Flux -Average).Average
$steadyJy2 = ($steady.ForEach{ $_.fluxJy * $_.fluxJy } | Measure-Object -Sum).Sum
$ordinaryCurve = foreach ($point in $jointCurve) {
    $factor = ($meanJy * $point.Flux + $steadyJy2) / ($meanJy * $meanJy + $steadyJy2)
    [pscustomobject]@{ Mjd = $point.Mjd; Flux = $point.Flux / $factor }
}

$perfect = $scenario.Clone()
$perfect.Remove('gains')
$curves = [ordered]@{
    None     = $data | Get-LightCurve @at
    Ordinary = $ordinaryCurve
    Joint    = $jointCurve
    Truth    = Get-TrueLightCurve $perfect $flare
}
$lines = [ordered]@{}
$curves.Keys.ForEach{ $lines[$_] = $curves[$_] | Select-Object Mjd, Flux }
$lines | Export-SkyPlot "$OutputFolder/self-calibration.png" -Title 'Three kinds of self-calibration' -Force
$joint | Get-AntennaGain | Export-SkyPlot "$OutputFolder/gains.png" -Force

# Self-calibration cannot know the flux scale, so each curve is given the best one before it is judged.
[double[]] $trueJy = $curves.Truth.Flux
$rows = foreach ($label in 'None', 'Ordinary', 'Joint') {
    [double[]] $fluxJy = $curves[$label].Flux
    $overlap = $power = 0
    for ($time = 0; $time -lt $fluxJy.Count; $time++) {
        $overlap += $fluxJy[$time] * $trueJy[$time]
        $power += $fluxJy[$time] * $fluxJy[$time]
    }

    $range = $fluxJy | Measure-Object -Minimum -Maximum
    [pscustomobject]@{
        SelfCalibration   = $label
        FlareRatio        = $range.Maximum / $range.Minimum
        CurveErrorPercent = Measure-CurveError $fluxJy.ForEach{ $_ * $overlap / $power } $trueJy
    }
}

Write-Table "The flare's highest point over its lowest, and its RMS error" $rows
Write-Table 'The joint clean' ([pscustomobject]@{
        ThermalRatio = $joint.NoiseJy / $joint.ThermalNoiseJy
        Variables    = @($joint | Find-VariableSource).Count
    })
Write-Host "The pictures are in $OutputFolder."
if ($PassThru) {
    $rows
}
