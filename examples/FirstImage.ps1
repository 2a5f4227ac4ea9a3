<#
.SYNOPSIS
Cleans your own observation, lists its variable sources, and writes FITS images, light curves and a report.
.EXAMPLE
./examples/FirstImage.ps1 obs.uvfits -Size 1024 -Cell 0.07arcsec
.PARAMETER Path
A calibrated UVFITS file or Measurement Set.
.PARAMETER Field
The field to image, if the file has several.
.PARAMETER Size
The width of the image in pixels. The default suits the data.
.PARAMETER Cell
The size of a pixel, such as 10mas. The default suits the data.
.PARAMETER OutputFolder
Where the files go, named after the input. Those of an earlier run are replaced.
#>
param(
    [Parameter(Mandatory)] [string] $Path,
    [string] $Field,
    [int] $Size,
    [string] $Cell,
    [string] $OutputFolder = 'out/first-image'
)

$ErrorActionPreference = 'Stop'
if (-not (Get-Command Import-Visibility -ErrorAction Ignore)) {
    Import-Module "$PSScriptRoot/../MultiBeamClean.psd1"
}

# Only what was given is passed on, so that the clean chooses the rest.
$import, $imaging = @{}, @{}
if ($Field) { $import.Field = $Field }
if ($Size) { $imaging.Size = $Size }
if ($Cell) { $imaging.Cell = $Cell }

$data = Import-Visibility -LiteralPath $Path @import
$data | Out-String | Write-Host
$result = $data | Invoke-MultiBeamClean @imaging
$result | Out-String | Write-Host

$prefix = Join-Path $OutputFolder (Get-Item -LiteralPath $Path).BaseName
$result | Export-CleanResult -Prefix $prefix -Force
$report = $result | Export-CleanReport "$prefix-report.html" -Force -PassThru

$variables = @($result | Find-VariableSource)
for ($rank = 1; $rank -le $variables.Count; $rank++) {
    $source = $variables[$rank - 1]
    $result | Get-LightCurve -East $source.East -North $source.North -Measured | Export-Csv -LiteralPath "$prefix-curve$rank.csv"
}

Write-Host "Variable sources: $($variables.Count). Open $report in a browser."
$variables
