# Cleans a large simulated file with time terms, under a memory limit and without one, each in a new process. Build first.
param(
    [long] $FileBytes = 4GB,
    [long] $MemoryLimit = 1GB,
    [int] $Size = 1024,
    [string] $ScratchFolder = [IO.Path]::GetTempPath(),
    [switch] $Tiny,

    # Given only to the processes that this script starts.
    [Parameter(DontShow)] [string] $JobFolder
)

. "$PSScriptRoot/../../build/Common.ps1"
$ProgressPreference = 'SilentlyContinue'
Import-Module $Manifest

if ($JobFolder) {
    $limit = $MemoryLimit ? @{ MemoryLimit = $MemoryLimit } : @{}
    $basis = New-BasisSet -Time Cosine -TimeOrder 3 -FrequencyOrder 1
    $result = Import-Visibility "$JobFolder/large.uvfits" @limit | Invoke-MultiBeamClean -Basis $basis -Size $Size -Cell 0.07arcsec -Robust 0 -Iterations 100
    $result.RestoredImage | Export-FitsImage "$JobFolder/$MemoryLimit.fits"
    @{ PeakBytes = [Diagnostics.Process]::GetCurrentProcess().PeakWorkingSet64; MajorCycles = $result.MajorCycles } | ConvertTo-Json
    return
}

if ($Tiny) {
    $FileBytes, $MemoryLimit, $Size = 100MB, 300MB, 128
}

$folder = [IO.Directory]::CreateDirectory((Join-Path $ScratchFolder "multibeamclean-$(New-Guid)")).FullName
try {
    # A sample is two hands, each of three floats. The simulation keeps its memory out of the way in a process of its own.
    $simulate = 'param($Manifest, $Script, $Samples, $Path) Import-Module $Manifest; & $Script $Samples | Export-Visibility $Path'
    Set-Content -LiteralPath "$folder/simulate.ps1" $simulate
    Invoke-ScriptApart "$folder/simulate.ps1" $Manifest, "$PSScriptRoot/New-FlareField.ps1", ([long] ($FileBytes / 24)), "$folder/large.uvfits"
    $bounded, $free = foreach ($limitBytes in $MemoryLimit, 0) {
        $clock = [Diagnostics.Stopwatch]::StartNew()
        $run = Invoke-ScriptApart $PSCommandPath '-JobFolder', $folder, '-MemoryLimit', $limitBytes, '-Size', $Size | ConvertFrom-Json
        $run | Add-Member @{ Seconds = [Math]::Round($clock.Elapsed.TotalSeconds, 1); Pixels = (Import-FitsImage "$folder/$limitBytes.fits").ToArray() } -PassThru
    }

    [float[]] $differences = for ($pixel = 0; $pixel -lt $free.Pixels.Length; $pixel++) { [Math]::Abs($bounded.Pixels[$pixel] - $free.Pixels[$pixel]) }
    [pscustomobject] @{
        FileMB             = [int] ((Get-Item -LiteralPath "$folder/large.uvfits").Length / 1MB)
        LimitMB            = [int] ($MemoryLimit / 1MB)
        BoundedPeakMB      = [int] ($bounded.PeakBytes / 1MB)
        PeakOverLimit      = [Math]::Round($bounded.PeakBytes / $MemoryLimit, 2)
        UnboundedPeakMB    = [int] ($free.PeakBytes / 1MB)
        BoundedSeconds     = $bounded.Seconds
        UnboundedSeconds   = $free.Seconds
        MajorCycles        = $bounded.MajorCycles, $free.MajorCycles
        DifferenceOverPeak = '{0:0.0e0}' -f ([Linq.Enumerable]::Max($differences) / [Linq.Enumerable]::Max([float[]] $free.Pixels))
    }
}
finally {
    Remove-Item -LiteralPath $folder -Recurse -Force
}
