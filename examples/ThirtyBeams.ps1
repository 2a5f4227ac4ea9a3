<#
.SYNOPSIS
Simulates five sources, four of which vary, and cleans them with Högbom's algorithm and with 30 beams.
.PARAMETER OutputFolder
Where the files go. Those of an earlier run are replaced.
.PARAMETER PassThru
Outputs the rows of the table as objects too.
#>
param(
    [string] $OutputFolder = 'out/thirty-beams',
    [switch] $PassThru
)

. "$PSScriptRoot/Common.ps1"

Write-Host 'Simulating 18 hours of MERLIN at 5 to 7 GHz...'
$data = New-SimulatedVisibility five-sources
$basis = New-BasisSet -Time Cosine -TimeOrder 9 -Frequency Chebyshev -FrequencyOrder 2
$beams = $data | New-DirtyBeamSet -Basis $basis -Size 512 -Cell 10mas -Weighting Uniform

Write-Host 'Cleaning with one beam, then with 30...'
$hogbom = $beams | Invoke-HogbomClean -Gain 0.1 -Iterations 2000
$result = $beams | Invoke-Orthogonalize | Invoke-MultiBeamClean -Gain 0.1 -Iterations 2000
$hogbom | Export-CleanResult -Prefix "$OutputFolder/hogbom" -Force
$result | Export-CleanResult -Prefix "$OutputFolder/multi-beam" -Force

$images = [ordered]@{ Dirty = $beams.DirtyImage; 'Högbom' = $hogbom; 'Multiple-beam' = $result }
$rows = Measure-EmptySky $images (Get-Scenario five-sources).sources
Write-Table 'RMS away from the sources, in Jy/beam' $rows

$title = 'Five sources, four of which vary'
$report = $result | Export-CleanReport "$OutputFolder/report.html" -Compare $hogbom -Title $title -Force -PassThru
Write-Host "The FITS images are in $($report.DirectoryName). Open $report in a browser."
if ($PassThru) {
    $rows
}
