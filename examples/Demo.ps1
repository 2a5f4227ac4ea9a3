<#
.SYNOPSIS
Simulates a night with two flares, drifting gains, interference and a source outside the image. It is cleaned as if
the sky were steady, and then with no options beyond the image's size, cell and weights.
.PARAMETER OutputFolder
Where the files go. Those of an earlier run are replaced.
.PARAMETER PassThru
Outputs the rows of the table as objects too.
#>
param(
    [string] $OutputFolder = 'out/demo',
    [switch] $PassThru
)

. "$PSScriptRoot/Common.ps1"

Write-Host 'Simulating four hours of the VLA at 5 to 7 GHz...'
$scenario = Get-Scenario real-night
$imaging = Get-ScenarioImaging $scenario
$data = New-SimulatedVisibility real-night

Write-Host 'Cleaning as if the sky were steady, then unattended...'
$hogbom = $data | Invoke-HogbomClean @imaging -WarningAction SilentlyContinue
$result = $data | Invoke-MultiBeamClean @imaging
$variables = @($result | Find-VariableSource)
$hogbom | Export-CleanResult -Prefix "$OutputFolder/hogbom" -Force
$result | Export-CleanResult -Prefix "$OutputFolder/multi-beam" -Force

$cleans = [ordered]@{ 'Högbom' = $hogbom; 'Multiple-beam' = $result }
$cleans | Export-SkyPlot "$OutputFolder/before-after.png" -Radius 14arcsec -Axes Offset -Mark $variables -Force
$rows = foreach ($label in $cleans.Keys) {
    $noiseJy = $cleans[$label].NoiseJy
    [pscustomobject]@{ Clean = $label; NoiseJy = $noiseJy; ThermalRatio = $noiseJy / $result.ThermalNoiseJy }
}
Write-Table 'The noise in Jy/beam, and over the thermal noise' $rows
Write-Table 'The sources that vary' ($variables | Select-Object East, North, MeanFluxJy, Verdict)

$report = $result |
    Export-CleanReport "$OutputFolder/report.html" -Compare $hogbom -Title 'A real night' -Force -PassThru
Write-Host "The FITS images are in $($report.DirectoryName). Open $report in a browser."
if ($PassThru) {
    $rows
}
