# What each rank runs in Distributed.Tests.ps1, and what one process runs for comparison.
param([string] $Task, [string] $DataFolder, [string] $Folder, [switch] $Alone)

Import-Module "$PSScriptRoot/../../MultiBeamClean.psd1"
$ProgressPreference = 'SilentlyContinue'
$grid = @{ Size = 64; Cell = '10mas' }
$place = @{ East = '0.12arcsec'; North = '0.11arcsec' }
$fixed = $grid + @{ Basis = New-BasisSet -Time Cosine -TimeOrder 3 -FrequencyOrder 1; Weighting = 'Uniform'; Iterations = 150; MajorGain = 0.3; Checkpoint = "$Folder/checkpoint.fits" }
if ($Task -eq 'Absent') {
    $env:MULTIBEAMCLEAN_MPI_WAIT_SECONDS = 1
    if ($env:PMI_RANK -eq 1) { exit 1 }
}

$set = Import-Visibility "$DataFolder/day*.uvfits" -Distributed:(-not $Alone)
$isSecond = $set.Rank -eq 1

switch ($Task) {
    'Die' {
        # The checkpoint grows once it has components.
        if ($isSecond) {
            $null = [powershell]::Create().AddScript({
                    param([string] $Path)
                    while (-not [IO.File]::Exists($Path)) { [Threading.Thread]::Sleep(1) }
                    $emptyBytes = [IO.FileInfo]::new($Path).Length
                    while ([IO.FileInfo]::new($Path).Length -eq $emptyBytes) { [Threading.Thread]::Sleep(1) }
                    [Diagnostics.Process]::GetCurrentProcess().Kill()
                }).AddArgument($fixed.Checkpoint).BeginInvoke()
        }
    }
    'Fail' { if ($isSecond) { Import-Visibility "$DataFolder/absent.uvfits" } }
    'Throw' { if ($isSecond) { throw 'A fault in the script.' } }
    'Leave' { if ($isSecond) { return } }
}

$set | Invoke-MultiBeamClean @fixed | Export-CleanResult "$Folder/fixed"
$result = $set | Invoke-MultiBeamClean @grid

# An export by one rank alone must not upset the next, which is by all.
if ($set.Rank -eq 0) {
    $result | Export-CleanResult "$Folder/unattended"
}

$result.RestoredImage | Export-FitsImage "$Folder/shared.fits"
$result | Save-CleanResult "$Folder/result.fits"
(Import-CleanResult "$Folder/result.fits" -Visibility $set) | Get-LightCurve @place -Measured | Export-Csv "$Folder/curve$($set.Rank).csv"
$result.RestoredImage | Export-FitsImage "$Folder/rank$($set.Rank).fits"

# One block is shared out in runs of time, so only the first rank has rows from the first hours.
$early = Import-Visibility "$DataFolder/day0.uvfits" -Distributed:(-not $Alone)
$early = $early | Select-Visibility -EndTime ($early.StartMjd + 0.15)
$early | Invoke-MultiBeamClean @grid -Basis (New-BasisSet -Time Cosine -TimeOrder 1) -Iterations 50 | Export-CleanResult "$Folder/part"
$early | Invoke-MultiBeamClean @grid | Export-CleanResult "$Folder/partUnattended"
$set | New-DirtyBeamSet -Size 32 -Cell 30mas | Export-DirtyBeamSet "$Folder/coarse"
if ($Task -eq 'Plot') {
    $set | Export-SkyPlot "$Folder/coverage.png"
    if (-not $Alone) { $result | Export-CleanReport "$Folder/report.html" }
}
