# Flags the interference scenario with Invoke-Flagging, with the unattended clean, and with AOFlagger. Build first.
# It needs bash, and Debian's aoflagger and python3-casacore.
param(
    [int[]] $Seed = 1..3,

    # The scenario's band is cut into this many channels. AOFlagger is made for many.
    [int] $Channels = 8,

    # The strongest bursts, in units of a sample's noise. The weakest are a tenth as strong.
    [double] $Sigmas = 300,
    [string] $Strategy = '/usr/share/aoflagger/strategies/generic-default.lua',
    [switch] $SkipClean,

    # Given only to the processes that this script starts.
    [Parameter(DontShow)] [string] $Method,
    [Parameter(DontShow)] [string] $JobFolder
)

. "$PSScriptRoot/../../build/Common.ps1"
$ProgressPreference = 'SilentlyContinue'
$env:OPENBLAS_NUM_THREADS = '1'
Import-Module $Manifest
$sky = Get-Content -LiteralPath "$Root/examples/scenarios/interference.json" -Raw | ConvertFrom-Json -AsHashtable

if ($JobFolder) {
    $data = Import-Visibility "$JobFolder/spoilt.ms"
    if ($Method -eq 'Unattended clean') {
        $data = $data | Invoke-MultiBeamClean -Size $sky.image.size -Cell "$($sky.image.cellArcsec)arcsec" -Robust 0
    }

    $data | Invoke-Flagging | Export-Visibility "$JobFolder/flagged.ms"
    return
}

# User and system time of a whole process, which other work on the machine hardly changes.
function Measure-CpuSeconds([string[]] $Command) {
    $timed = 'LC_ALL=C; TIMEFORMAT="%U %S"; { time "$@" >/dev/null 2>&3; } 3>&2 2>&1'
    $user, $system = (Invoke-Program (@('bash', '-c', $timed, 'bash') + $Command)).Split(' ')
    [double] $user + [double] $system
}

function Measure-Method([string] $Name, [string] $Folder) {
    Remove-Folder "$Folder/flagged.ms"
    if ($Name -eq 'AOFlagger') {
        Copy-Item -LiteralPath "$Folder/spoilt.ms" -Destination "$Folder/flagged.ms" -Recurse
        $command = 'aoflagger', '-strategy', $Strategy, "$Folder/flagged.ms"
    }
    else {
        $command = $PowerShellCommand + '-NoProfile', '-File', $PSCommandPath, '-Method', $Name, '-JobFolder', $Folder
    }

    $seconds = Measure-CpuSeconds $command
    $sets = 'clean', 'spoilt', 'flagged' | ForEach-Object { "$Folder/$_.ms" }
    Invoke-Program (@('/usr/bin/python3', '-B', "$PSScriptRoot/compare_flags.py") + $sets) | ConvertFrom-Json |
        Add-Member @{ Method = $Name; CpuSeconds = $seconds } -PassThru
}

$sky.channelWidthHz *= $sky.channels / $Channels
$sky.channels, $sky.interference.sigmas = $Channels, $Sigmas
$methods = @('AOFlagger', 'Invoke-Flagging') + ($SkipClean ? @() : @('Unattended clean'))
$folder = [IO.Directory]::CreateTempSubdirectory('multibeamclean-').FullName
try {
    $runs = foreach ($number in $Seed) {
        $sky.seed = $sky.interference.seed = $number
        $quiet = $sky.Clone()
        $quiet.Remove('interference')
        New-SimulatedVisibility $sky | Export-Visibility "$folder/spoilt.ms" -Force
        New-SimulatedVisibility $quiet | Export-Visibility "$folder/clean.ms" -Force
        $methods | ForEach-Object { Measure-Method $_ $folder }
    }
}
finally {
    Remove-Folder $folder
}

foreach ($name in $methods) {
    $bad, $found, $good, $wrong, $seconds =
        ($runs.Where{ $_.Method -eq $name } | Measure-Object Bad, Found, Good, Wrong, CpuSeconds -Sum).Sum
    [pscustomobject]@{
        Method                = $name
        FoundPercent          = '{0:0.00}' -f (100 * $found / $bad)
        WronglyFlaggedPercent = '{0:0.0000}' -f (100 * $wrong / $good)
        CpuSeconds            = [Math]::Round($seconds / $Seed.Count, 1)
    }
}
