<#
.SYNOPSIS
The light curve of Sgr A* on 7 April 2017, from the Event Horizon Telescope's visibilities.
.DESCRIPTION
The data are the EHT Collaboration's release 2022-D02-01 (ODC-PDDL), and do not come with this module.
.PARAMETER Path
The UVFITS file. Take one that has not been divided by the light curve.
.PARAMETER ReferenceCurve
The collaboration's curve, to compare with: a CSV file with the columns mjd and flux, in Jy.
.PARAMETER OutputFolder
Where the picture goes. That of an earlier run is replaced.
.PARAMETER PassThru
Outputs the points of the curve too.
#>
param(
    [Parameter(Mandatory)] [string] $Path,
    [string] $ReferenceCurve,
    [string] $OutputFolder = 'out/sgr-a',
    [switch] $PassThru
)

. "$PSScriptRoot/Common.ps1"

# Times are matched to the second, which is well within an integration.
function Get-Second([double] $Mjd) {
    [long] [Math]::Round($Mjd * 86400)
}

$curves = [ordered]@{}
if ($ReferenceCurve) {
    $rows = @(Import-Csv -LiteralPath $ReferenceCurve)
    if (-not ($rows -and $rows[0].mjd -and $rows[0].flux)) {
        throw "$ReferenceCurve has no rows of mjd and flux. Give a CSV file with those two columns."
    }

    $reference = $rows.ForEach{ [pscustomobject]@{ Mjd = [double] $_.mjd; Flux = [double] $_.flux } }
    $curves['EHT Collaboration'] = $reference
}

$result = Import-Visibility $Path | Invoke-MultiBeamClean -Size 128 -Cell 4uas
$curve = $result | Get-LightCurve -Total
$curves['MultiBeamClean'] = $curve
$curves | Export-SkyPlot "$OutputFolder/sgr-a.png" -Title 'Sgr A*, observed by the Event Horizon Telescope' -Force
Write-Host "The picture is in $OutputFolder."

if ($ReferenceCurve) {
    $referenceJy = @{}
    $reference.ForEach{ $referenceJy[(Get-Second $_.Mjd)] = $_.Flux }
    $shared = $curve.Where{ $referenceJy.ContainsKey((Get-Second $_.Mjd)) }
    if ($shared.Count -lt 2) {
        throw "$ReferenceCurve does not share the times of $Path. Give a curve with a row for each integration."
    }

    $theirs = $shared.ForEach{ $referenceJy[(Get-Second $_.Mjd)] } | Measure-Object -Average -StandardDeviation
    $squaresJy2 = $shared.ForEach{ [Math]::Pow($_.Flux - $referenceJy[(Get-Second $_.Mjd)], 2) }
    $differenceJy = [Math]::Sqrt(($squaresJy2 | Measure-Object -Average).Average)
    $row = [pscustomobject]@{
        DifferenceJy       = $differenceJy
        DifferencePercent  = 100 * $differenceJy / $theirs.Average
        ReferenceMeanJy    = $theirs.Average
        ReferenceScatterJy = $theirs.StandardDeviation
    }
    Write-Table "The RMS difference from the reference, at $($shared.Count) of $($curve.Count) times" $row
}

if ($PassThru) {
    $curve
}
