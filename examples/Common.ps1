# What the demonstration and the paper's experiments share. Dot-source it.
$ErrorActionPreference = 'Stop'
if (-not (Get-Command Import-Visibility -ErrorAction Ignore)) {
    Import-Module "$PSScriptRoot/../MultiBeamClean.psd1"
}

function Get-Scenario([string] $Name) {
    Get-Content -LiteralPath "$PSScriptRoot/scenarios/$Name.json" -Raw | ConvertFrom-Json -AsHashtable
}

# The parameters of New-DirtyBeamSet that a scenario suggests.
function Get-ScenarioImaging([hashtable] $Scenario) {
    $weighting, $robust = $Scenario.image.weighting -split ' '
    @{ Size = $Scenario.image.size; Cell = "$($Scenario.image.cellArcsec)arcsec"; Weighting = $weighting } +
        ($null -eq $robust ? @{} : @{ Robust = [double] $robust })
}

# With one source, one channel and no noise, the visibilities turned to that source are its light curve.
function Get-TrueLightCurve([hashtable] $Scenario, [hashtable] $Source) {
    $alone = $Scenario.Clone()
    $alone.firstChannelHz += ($Scenario.channels - 1) * $Scenario.channelWidthHz / 2
    $alone.channels, $alone.noiseJy, $alone.sources = 1, 0, @($Source)
    New-SimulatedVisibility $alone | Get-LightCurve -East "$($Source.eastArcsec)arcsec" -North "$($Source.northArcsec)arcsec"
}

# The RMS difference of two curves at the same times, as a percentage of the true curve's peak.
function Measure-CurveError([double[]] $FluxJy, [double[]] $TrueFluxJy) {
    if ($FluxJy.Count -ne $TrueFluxJy.Count) {
        throw "The curves have $($FluxJy.Count) and $($TrueFluxJy.Count) points."
    }

    $squares = 0.0
    for ($time = 0; $time -lt $FluxJy.Count; $time++) {
        $difference = $FluxJy[$time] - $TrueFluxJy[$time]
        $squares += $difference * $difference
    }

    100 * [Math]::Sqrt($squares / $FluxJy.Count) / [Linq.Enumerable]::Max($TrueFluxJy)
}

# One row for each image or result: its RMS beyond three beams from every source. One must be labelled Högbom.
function Measure-EmptySky([Collections.IDictionary] $Images, [object[]] $Sources) {
    $hogbomJy = ($Images['Högbom'] | Measure-SkyImage -Exclude $Sources).Rms
    foreach ($label in $Images.Keys) {
        $empty = $Images[$label] | Measure-SkyImage -Exclude $Sources
        [pscustomobject]@{ Image = $label; RmsJy = $empty.Rms; TimesBelowHogbom = $hogbomJy / $empty.Rms; PeakOverRms = $empty.DynamicRange }
    }
}

# Prints rows as a table with short numbers, and keeps them out of the script's output.
function Write-Table([string] $Title, [object[]] $Rows) {
    $columns = foreach ($name in $Rows[0].psobject.Properties.Name) {
        $format = $name -like '*Jy' ? '0.000e0' : $name -like '*OverRms' ? '0' : $name -like '*Percent' ? '0.000' : '0.0#'
        $name -match '(Jy|Rms|Percent|Hogbom|Ratio)$' ? @{ Expression = $name; FormatString = $format; Alignment = 'Right' } : $name
    }

    Write-Host "`n$Title`n$(($Rows | Format-Table $columns | Out-String -Width 200).TrimEnd())`n"
}
