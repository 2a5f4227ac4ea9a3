# Times one MPI rank against two, of one thread each, on a job that gridding dominates. Build first.
param(
    [ValidateSet('openmpi', 'mpich')] [string[]] $Mpi = ('openmpi', 'mpich'),
    [int] $Repeats = 3,
    [switch] $Tiny,

    # Given only to the ranks that this script starts.
    [Parameter(DontShow)] [string] $JobInput
)

$ErrorActionPreference = 'Stop'
$ProgressPreference = 'SilentlyContinue'
Import-Module "$PSScriptRoot/../../MultiBeamClean.psd1"

if ($JobInput) {
    $clock = [Diagnostics.Stopwatch]::StartNew()
    $basis = New-BasisSet -Time Cosine -TimeOrder 9 -FrequencyOrder 2
    $result = Import-Visibility $JobInput -Distributed -ThrottleLimit 1 |
        Invoke-MultiBeamClean -Basis $basis -Size ($Tiny ? 64 : 256) -Cell 0.07arcsec -Robust 0 -Iterations 300 -MajorGain 0.6 -ThrottleLimit 1
    if ($result.Visibilities.Rank -eq 0) {
        @{ Seconds = $clock.Elapsed.TotalSeconds; MajorCycles = $result.MajorCycles } | ConvertTo-Json
    }

    return
}

function Get-Median([double[]] $Values) {
    $sorted = @($Values | Sort-Object)
    ($sorted[[Math]::Floor(($sorted.Count - 1) / 2)] + $sorted[[Math]::Floor($sorted.Count / 2)]) / 2
}

$folder = [IO.Directory]::CreateTempSubdirectory('multibeamclean-').FullName
try {
    $set = & "$PSScriptRoot/New-FlareField.ps1" -SampleCount ($Tiny ? 2e5 : 32e6)
    $set | Export-Visibility "$folder/field.uvfits"
    foreach ($name in $Mpi) {
        $runs = foreach ($rankCount in (1, 2) * $Repeats) {
            $clock = [Diagnostics.Stopwatch]::StartNew()
            $job = & "$PSScriptRoot/../Module/Invoke-MpiJob.ps1" $name $rankCount ($PSCommandPath, '-JobInput', "$folder/field.uvfits", "-Tiny:$Tiny") -TimeoutSeconds 1800
            if ($job.ExitCode -ne 0) {
                throw "The job failed. $($job.Errors)"
            }

            # Open MPI gives each rank a terminal, to which PowerShell writes escape codes.
            [regex]::Match($job.Output, '(?s)\{.*\}').Value | ConvertFrom-Json | Add-Member @{ RankCount = $rankCount; WholeSeconds = $clock.Elapsed.TotalSeconds } -PassThru
        }

        $one, $two = $runs.Where({ $_.RankCount -eq 1 }, 'Split')
        [pscustomobject] @{
            Mpi                   = $name
            Samples               = $set.SampleCount
            MajorCycles           = $runs.MajorCycles | Sort-Object -Unique
            OneRankSeconds        = [Math]::Round((Get-Median $one.WholeSeconds), 1)
            TwoRankSeconds        = [Math]::Round((Get-Median $two.WholeSeconds), 1)
            SpeedUp               = [Math]::Round((Get-Median $one.WholeSeconds) / (Get-Median $two.WholeSeconds), 2)
            SpeedUpWithoutStartUp = [Math]::Round((Get-Median $one.Seconds) / (Get-Median $two.Seconds), 2)
        }
    }
}
finally {
    Remove-Item -LiteralPath $folder -Recurse -Force
}
