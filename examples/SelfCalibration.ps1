<#
.SYNOPSIS
A flare seen through drifting gains, under no, ordinary and joint self-calibration.
.DESCRIPTION
The ordinary kind cleans with one steady term, and solves amplitudes and phases against that model, in turns.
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
$flare = $scenario.sources[0]
$at = @{ East = "$($flare.eastArcsec)arcsec"; North = "$($flare.northArcsec)arcsec" }
$data = New-SimulatedVisibility $scenario
Write-Host 'Cleaning a flare seen through drifting gains...'
$joint = $data | Invoke-MultiBeamClean @imaging
$jointCurve = $joint | Get-LightCurve @at -Measured

Write-Host 'Self-calibrating against a steady model...'
$ordinary = $data | Invoke-HogbomClean @imaging -Iterations 100 -WarningAction SilentlyContinue
foreach ($turn in 1..3) {
    $ordinary = $ordinary | Invoke-SelfCalibration -SelfCalibration Full -TrustModel |
        Invoke-HogbomClean -Iterations 200
}
$ordinaryCurve = $ordinary | Get-CalibratedVisibility | Get-LightCurve @at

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
