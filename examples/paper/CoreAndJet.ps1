<#
.SYNOPSIS
The paper's two-beam method: a faint jet beside a variable core, whose light curve is measured from the data.
.PARAMETER OutputFolder
Where the files go. Those of an earlier run are replaced.
.PARAMETER PassThru
Outputs the rows of the table as objects too.
#>
param(
    [string] $OutputFolder = 'out/core-and-jet',
    [switch] $PassThru
)

. "$PSScriptRoot/../Common.ps1"

$scenario = Get-Scenario core-and-jet
$imaging = Get-ScenarioImaging $scenario
$data = New-SimulatedVisibility $scenario
$measured = $data | Get-LightCurve
$beams = $data | New-DirtyBeamSet @imaging -Basis (New-BasisSet -LightCurve $measured)

$results = [ordered]@{
    'Högbom'    = $beams | Invoke-HogbomClean -Gain 0.01 -Iterations 5000
    'Two beams' = $beams | Invoke-MultiBeamClean -Gain 0.01 -Iterations 5000
}

# The jet is every component from 25 to 250 mas of the core. Its innermost points are 36 mas out, and its last 192.
function Measure-JetFlux([object] $Result) {
    ($Result | Get-CleanComponent | Where-Object { ($radius = [double]::Hypot($_.EastArcsec, $_.NorthArcsec)) -gt 0.025 -and $radius -lt 0.25 } | Measure-Object FluxJy -Sum).Sum
}

$trueJetJy = ($scenario.sources | Select-Object -Skip 1 | Measure-Object fluxJy -Sum).Sum
$images = [ordered]@{ Dirty = $beams.DirtyImage } + $results
$paper = @{ 'Högbom' = 'sidelobes 10 times the jet'; 'Two beams' = 'almost all of the jet' }
$rows = Measure-EmptySky $images $scenario.sources | Select-Object *,
    @{ Name = 'JetFluxRatio'; Expression = { if ($results[$_.Image]) { (Measure-JetFlux $results[$_.Image]) / $trueJetJy } } },
    @{ Name = 'Paper'; Expression = { $paper[$_.Image] } }
Write-Table 'Core and jet: 5000 iterations at gain 0.01' $rows

$results | Export-SkyPlot "$OutputFolder/images.png" -Radius 0.4arcsec -Stretch Linear -Minimum -5mJy -Maximum 5mJy -Force
[ordered]@{ Measured = $measured; Refined = $results['Two beams'] | Get-LightCurve | Select-Object Mjd, Flux } |
    Export-SkyPlot "$OutputFolder/light-curve.png" -Title 'The light curve of the core' -Force
if ($PassThru) {
    $rows
}
