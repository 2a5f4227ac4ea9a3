<#
.SYNOPSIS
Tests the paper's conjecture that lower gains for higher orders would keep false detections out of them.
.PARAMETER OutputFolder
Where the files go. Those of an earlier run are replaced.
.PARAMETER Seed
The seeds of the noise. Each is one trial.
.PARAMETER Iterations
The length of the cleans that do not stop at the noise.
.PARAMETER PassThru
Outputs the rows of the table as objects too.
#>
param(
    [string] $OutputFolder = 'out/order-gain',
    [int[]] $Seed = (1..4),
    [int] $Iterations = 2000,
    [switch] $PassThru
)

. "$PSScriptRoot/../Common.ps1"

$scenario = Get-Scenario five-sources
$scenario.integrationSeconds, $scenario.channels, $scenario.channelWidthHz, $scenario.firstChannelHz = 300, 10, 200e6, 5.1e9
$scenario.noiseJy = 0.3
$basis = New-BasisSet -Time Cosine -TimeOrder 9 -Frequency Chebyshev -FrequencyOrder 2
$truths = $scenario.sources.ForEach{ @{ East = "$($_.eastArcsec)arcsec"; North = "$($_.northArcsec)arcsec"; FluxJy = (Get-TrueLightCurve $scenario $_).Flux } }

# The gains of orders 1 and up. Order 0 always has 0.1.
$gains = [ordered]@{
    'One gain'          = 0.1
    'Half for the rest' = 0.05
    '0.1 / (order + 1)' = (1..11).ForEach{ 0.1 / ($_ + 1) }
}

# A fixed count runs on into the noise, where the paper saw false detections.
$stops = [ordered]@{ 'At the noise' = @{}; 'Fixed count' = @{ Iterations = $Iterations } }
$curves = [ordered]@{}
$trials = foreach ($trial in $Seed) {
    $scenario.seed = $trial
    $beams = New-SimulatedVisibility $scenario | New-DirtyBeamSet -Basis $basis -Size 256 -Cell 10mas -Weighting Uniform | Invoke-Orthogonalize
    foreach ($stop in $stops.GetEnumerator()) {
        foreach ($gain in $gains.GetEnumerator()) {
            $limit = $stop.Value
            $result = $beams | Invoke-MultiBeamClean -Gain 0.1 -OrderGain $gain.Value @limit
            $curves[$gain.Key] = $result.History
            $errors = $truths.ForEach{ Measure-CurveError ($result | Get-LightCurve -East $_.East -North $_.North).Flux $_.FluxJy }
            [pscustomobject]@{
                Stop = $stop.Key; Gains = $gain.Key; Iterations = $result.Iterations
                RmsJy = ($result | Measure-SkyImage -Exclude $scenario.sources).Rms
                CurveErrorPercent = ($errors | Measure-Object -Average).Average
            }
        }
    }
}

$rows = foreach ($group in $trials | Group-Object Stop, Gains) {
    $count, $rms, $curve = $group.Group | Measure-Object Iterations, RmsJy, CurveErrorPercent -Average -StandardDeviation
    [pscustomobject]@{
        Stop = $group.Group[0].Stop; Gains = $group.Group[0].Gains; Iterations = [int] $count.Average
        RmsJy = $rms.Average; RmsScatterJy = $rms.StandardDeviation
        CurveErrorPercent = $curve.Average; CurveScatterPercent = $curve.StandardDeviation
    }
}
Write-Table "A gain for each order: means over $($Seed.Count) seeds. The paper proposes it and has no figures." $rows

$curves | Export-SkyPlot "$OutputFolder/convergence.png" -Title "Convergence over $Iterations iterations" -Force
if ($PassThru) {
    $rows
}
