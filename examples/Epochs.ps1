<#
.SYNOPSIS
Cleans each observation in a folder, and writes a table of them all. A bad file gets an error, and the rest go on.
.EXAMPLE
./examples/Epochs.ps1 epochs -Size 512 -Cell 10mas
.PARAMETER Folder
The folder of UVFITS files or Measurement Sets.
.PARAMETER Size
The width of every image in pixels.
.PARAMETER Cell
The size of a pixel, such as 10mas. One grid for all epochs lets their images be compared.
.PARAMETER Filter
Which names in the folder to take, such as *.ms.
.PARAMETER OutputFolder
Where the files go. Those of an earlier run are replaced.
#>
param(
    [Parameter(Mandatory)] [string] $Folder,
    [Parameter(Mandatory)] [int] $Size,
    [Parameter(Mandatory)] [string] $Cell,
    [string] $Filter = '*',
    [string] $OutputFolder = 'out/epochs'
)

if (-not (Get-Command Import-Visibility -ErrorAction Ignore)) {
    Import-Module "$PSScriptRoot/../MultiBeamClean.psd1" -ErrorAction Stop
}

$files = Get-ChildItem -LiteralPath $Folder -Filter $Filter -ErrorAction Stop
$epochs = foreach ($file in $files) {
    $result = $file | Import-Visibility | Invoke-MultiBeamClean -Size $Size -Cell $Cell
    if ($result) {
        $result | Export-CleanResult -Prefix (Join-Path $OutputFolder $file.Name) -Force
        [pscustomobject]@{
            File      = $file.Name
            StartMjd  = $result.Visibilities.StartMjd
            PeakJy    = ($result | Measure-SkyImage).Peak
            NoiseJy   = $result.NoiseJy
            Variables = @($result | Find-VariableSource).Count
        }
    }

    $result = $null
}

if (-not $epochs) {
    throw "Nothing named $Filter in $Folder could be cleaned."
}

$epochs | Sort-Object StartMjd | Tee-Object -Variable sorted | Export-Csv -LiteralPath (Join-Path $OutputFolder 'epochs.csv')
$sorted
