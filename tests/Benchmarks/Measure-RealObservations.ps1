<#
.SYNOPSIS
Runs the unattended clean on public observations, and prints the Markdown table of docs/unattended.md. Build first.
.PARAMETER Name
Wildcards for the names of the files to clean, such as *m87*.
.PARAMETER Folder
Where the files are. The default is shared/data beside the clone.
#>
param([string[]] $Name = '*', [string] $Folder = "$PSScriptRoot/../../../shared/data")

. "$PSScriptRoot/../../build/Common.ps1"
$ProgressPreference = 'SilentlyContinue'
[cultureinfo]::CurrentCulture = [cultureinfo]::InvariantCulture
Import-Module $Manifest

$observations = @(
    @{ Title = '3C 84, VLBA, 43 GHz'; File = 'vlba-3c84.uvfits'; Options = @{} }
    @{ Title = '3C 111, VLBA, 15 GHz'; File = 'vlba-3c111-15ghz.uvfits'; Options = @{} }
    @{ Title = '3C 111, VLBA, 43 GHz'; File = 'vlba-3c111-43ghz.uvfits'; Options = @{} }
    @{ Title = 'M87, VLBA, 8 GHz'; File = 'vlba-m87.uvfits'; Options = @{} }
    @{ Title = 'HD 142527, ALMA, band 9'; File = 'hd142_b9cont_self_tav.ms.tar.gz'; Options = @{} }
    @{ Title = 'SS 433, VLA, 15 GHz'; File = 'vla-ss433.uvfits'; Options = @{ Weighting = 'Natural' } }
    @{ Title = 'Sgr A\*, EHT'; File = 'eht-sgra.uvfits'; Options = @{ Size = 128; Cell = '4uas' } }
)

function Format-Figure([double] $Value) {
    ([double] $Value.ToString('G3')).ToString('0.######')
}

function Expand-Observation([string] $Path, [string] $Scratch) {
    if ($Path -notlike '*.tar.gz') {
        return $Path
    }

    $unpacked = [IO.Directory]::CreateDirectory((Join-Path $Scratch (New-Guid))).FullName
    Invoke-Program 'tar', '-xzf', $Path, '-C', $unpacked
    (Get-ChildItem -LiteralPath $unpacked -Directory -Filter *.ms).FullName
}

function Measure-Observation([string] $Title, [string] $Path, [hashtable] $Options) {
    # The stop reason and the ratio say what the warnings would, and those would break up the table.
    $result = Import-Visibility $Path -WarningAction SilentlyContinue |
        Invoke-MultiBeamClean @Options -WarningAction SilentlyContinue
    $peakJy = [Linq.Enumerable]::Max([float[]] $result.RestoredImage.ToArray())
    $verdicts = $result | Find-VariableSource | Group-Object Verdict | ForEach-Object { "$($_.Count) ``$($_.Name)``" }
    $cells = @(
        $Title
        Format-Figure $peakJy
        Format-Figure $result.ModelFluxJy
        Format-Figure (1000 * $result.NoiseJy)
        '{0:0.00}' -f ($result.NoiseJy / $result.ThermalNoiseJy)
        "``$($result.StopReason)``"
        $verdicts ? $verdicts -join ', ' : 'none'
    )
    "| $($cells -join ' | ') |"
}

$patterns = $Name.Split(',')
$chosen = $observations.Where{ $file = $_.File; $patterns.Where{ $file -like $_ } }
if (-not $chosen) {
    throw "No file matches -Name $Name. Choose from $($observations.File -join ', ')."
}

$missing = $chosen.File.Where{ -not (Test-Path -LiteralPath (Join-Path $Folder $_)) }
if ($missing) {
    throw "$Folder lacks $($missing -join ', '). Give the -Folder that holds them, or a -Name that leaves them out."
}

'| Observation | Peak (Jy/beam) | Flux (Jy) | Noise (mJy/beam) | Over thermal | Stop reason | Variable sources |'
'|---|---|---|---|---|---|---|'
$scratch = [IO.Directory]::CreateTempSubdirectory('multibeamclean-').FullName
try {
    foreach ($observation in $chosen) {
        $path = Expand-Observation (Join-Path $Folder $observation.File) $scratch
        Measure-Observation $observation.Title $path $observation.Options
    }
}
finally {
    Remove-Folder $scratch
}
