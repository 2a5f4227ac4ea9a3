<#
.SYNOPSIS
The paper's first experiment: one source that brightens by 3.7 magnitudes, cleaned with six cosines in each formulation.
.PARAMETER OutputFolder
Where the files go. Those of an earlier run are replaced.
.PARAMETER PassThru
Outputs the rows of the table as objects too.
#>
param(
    [string] $OutputFolder = 'out/single-source',
    [switch] $PassThru
)

. "$PSScriptRoot/../Common.ps1"

$scenario = Get-Scenario single-source
$imaging = Get-ScenarioImaging $scenario
$data = New-SimulatedVisibility $scenario
$truth = Get-TrueLightCurve $scenario $scenario.sources[0]
$basis = New-BasisSet -Time Cosine -TimeOrder 5

$results = [ordered]@{ 'Högbom' = $data | Invoke-HogbomClean @imaging -Gain 0.1 -Iterations 1000 }
$curves = [ordered]@{ True = $truth }
foreach ($formulation in 'Image', 'Visibility') {
    $results[$formulation] = $data | New-DirtyBeamSet @imaging -Basis $basis -Formulation $formulation |
        Invoke-Orthogonalize |
        Invoke-MultiBeamClean -Gain 0.1 -Iterations 1000
    $curves[$formulation] = $results[$formulation] | Get-LightCurve
}

$images = [ordered]@{ Dirty = $results.Image.DirtyImage } + $results
$paper = @{ 'Högbom' = 'peak/RMS about 1e2'; Image = 'peak/RMS almost 1e4' }
$rows = Measure-EmptySky $images $scenario.sources | Select-Object *,
    @{ Name = 'CurveErrorPercent'; Expression = { if ($curves[$_.Image]) { Measure-CurveError $curves[$_.Image].Flux $truth.Flux } } },
    @{ Name = 'Paper'; Expression = { $paper[$_.Image] } }
Write-Table 'One variable source: 1000 iterations at gain 0.1' $rows

$profiles = [ordered]@{ Dirty = $images.Dirty | Measure-SkyImage -Radial }
foreach ($label in $results.Keys) {
    $profiles[$label] = $results[$label].ResidualImage | Measure-SkyImage -Radial
}

$images | Export-SkyPlot "$OutputFolder/images.png" -Radius 1arcsec -Force
$curves | Export-SkyPlot "$OutputFolder/light-curve.png" -Title 'The true light curve, and that of six cosines' -Force
$profiles | Export-SkyPlot "$OutputFolder/radial-rms.png" -Title 'RMS of the dirty image and of the residuals' -Force
if ($PassThru) {
    $rows
}
