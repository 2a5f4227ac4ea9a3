<#
.SYNOPSIS
The paper's second experiment: five sources, four of which vary in time and frequency, cleaned with 3 x 10 beams.
.PARAMETER OutputFolder
Where the files go. Those of an earlier run are replaced.
.PARAMETER Formulation
Which formulations to run. Image is the one in the paper.
.PARAMETER PassThru
Outputs the rows of the table as objects too.
#>
param(
    [string] $OutputFolder = 'out/five-sources',
    [ValidateSet('Image', 'Visibility')] [string[]] $Formulation = ('Image', 'Visibility'),
    [switch] $PassThru
)

. "$PSScriptRoot/../Common.ps1"

$scenario = Get-Scenario five-sources
$imaging = Get-ScenarioImaging $scenario
$data = New-SimulatedVisibility $scenario
$basis = New-BasisSet -Time Cosine -TimeOrder 9 -Frequency Chebyshev -FrequencyOrder 2

$hogbom = $data | Invoke-HogbomClean @imaging -Gain 0.1 -Iterations 2000
$images = [ordered]@{ Dirty = $hogbom.DirtyImage; 'Högbom' = $hogbom }
foreach ($name in $Formulation) {
    $images[$name] = $data | New-DirtyBeamSet @imaging -Basis $basis -Formulation $name |
        Invoke-Orthogonalize |
        Invoke-MultiBeamClean -Gain 0.1 -Iterations 2000
}

$paperJy = @{ Dirty = 1.588e-2; 'Högbom' = 4.847e-3; Image = 5.415e-4 }
$rows = Measure-EmptySky $images $scenario.sources | Select-Object *, @{ Name = 'PaperRmsJy'; Expression = { $paperJy[$_.Image] } }
Write-Table 'Five sources: 2000 iterations at gain 0.1' $rows

$result = $images[$Formulation[-1]]
$curves = [ordered]@{}
foreach ($source in $scenario.sources) {
    $east, $north = "$($source.eastArcsec)arcsec", "$($source.northArcsec)arcsec"
    $curves[$source.lightCurve.kind ?? 'steady'] = $result | Get-LightCurve -East $east -North $north
}

$images | Export-SkyPlot "$OutputFolder/images.png" -Radius 1arcsec -Stretch Linear -Minimum -20mJy -Maximum 20mJy -Force
$curves | Export-SkyPlot "$OutputFolder/light-curves.png" -Title 'The five sources at 6 GHz, as cleaned' -Force
[ordered]@{ 'Högbom' = $hogbom; 'Multiple-beam' = $result } |
    Export-SkyPlot "$OutputFolder/before-after.png" -Radius 0.9arcsec -Width 900 -Stretch Linear -Minimum -20mJy -Maximum 40mJy -Force
if ($PassThru) {
    $rows
}
