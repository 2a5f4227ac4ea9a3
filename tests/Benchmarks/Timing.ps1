# The tools of Invoke-Benchmark.ps1, which sets $Folder and $Repeats.
. "$PSScriptRoot/../../build/Common.ps1"
$env:OPENBLAS_NUM_THREADS = '1'

function Get-Scenario([string] $Scenario) {
    Get-Content -LiteralPath "$Root/examples/scenarios/$Scenario.json" -Raw | ConvertFrom-Json -AsHashtable
}

function Get-MeasurementSet([string] $Scenario, [int] $IntegrationSeconds, [string] $GainsOf) {
    $sky = Get-Scenario $Scenario
    if ($IntegrationSeconds) {
        $sky.integrationSeconds = $IntegrationSeconds
    }

    if ($GainsOf) {
        $sky.gains = (Get-Scenario $GainsOf).gains
    }

    $path = Join-Path $Folder "$Scenario-$($sky.integrationSeconds)s$GainsOf.ms"
    if (-not (Test-Path -LiteralPath $path)) {
        New-SimulatedVisibility $sky | Export-Visibility "$path.uvfits" -Force
        Invoke-Program /usr/bin/python3, "$PSScriptRoot/write_measurement_set.py", "$path.uvfits", $path | Out-Host
        Remove-Item -LiteralPath "$path.uvfits"
    }

    $path
}

# Runs the commands in turn, so that a slow spell of the machine falls on all alike. For each it gives the run with the
# median time, and whatever JSON that run printed last.
function Measure-InTurn([object[]] $Commands, [int] $Count = $Repeats) {
    $runs = foreach ($round in 1..$Count) {
        foreach ($index in 0..($Commands.Count - 1)) {
            $clock = [Diagnostics.Stopwatch]::StartNew()
            $lastLine = @(Invoke-Program $Commands[$index])[-1]
            @{ Index = $index; Seconds = $clock.Elapsed.TotalSeconds } + ($lastLine -like '{*}' ? ($lastLine | ConvertFrom-Json -AsHashtable) : @{})
        }
    }

    $runs | Group-Object { $_.Index } | ForEach-Object { @($_.Group | Sort-Object { $_.Seconds })[[Math]::Floor($Count / 2)] }
}

function Get-OurCommand([string] $Job, [string] $Path, [string[]] $Arguments = @(), [string] $Clone = $Root) {
    $script = "$Clone/tests/Benchmarks/Invoke-Job.ps1"
    , ($PowerShellCommand + '-NoProfile', '-File', $script, $Job, $Path, "$Folder/$Job" + $Arguments)
}

function Get-TheirCommand([string[]] $Arguments) {
    , (@('wsclean', '-j', 2, '-no-update-model-required', '-name', "$Folder/wsclean", '-temp-dir', $Folder) + $Arguments)
}

function Measure-Ours([string] $Job, [string] $Path, [string[]] $Arguments = @()) {
    Measure-InTurn (, (Get-OurCommand $Job $Path $Arguments))
}

# The options that choose WSClean's faster gridder, from one run of each.
function Select-Gridder([string[]] $Arguments) {
    $stacking, $ducc = (Measure-InTurn (Get-TheirCommand $Arguments), (Get-TheirCommand (@('-use-wgridder') + $Arguments)) 1).Seconds
    Write-Host ("WSClean's gridders: w-stacking {0:0.0} s, wgridder {1:0.0} s" -f $stacking, $ducc)
    , @(if ($ducc -lt $stacking) { '-use-wgridder' })
}

function Write-Job([string] $Title, [hashtable] $Run) {
    Write-Host ('{0}: {1:0.0} s, {2:0.00} GB' -f $Title, $Run.Seconds, $Run.PeakGB)
}

function Compare-Job([string] $Title, [double] $Target, [hashtable] $Ours, [hashtable] $Theirs) {
    $ratio = $Ours.Seconds / $Theirs.Seconds
    Write-Host ('{0}: {1:0.0} s and {2:0.00} GB; WSClean {3:0.0} s; ratio {4:0.000}, target {5:0.000}: {6}' -f
        $Title, $Ours.Seconds, $Ours.PeakGB, $Theirs.Seconds, $ratio, $Target, ($ratio -le $Target ? 'met' : 'MISSED'))
}

function Compare-Release([string] $Clone, [string] $Job, [string] $Path, [string[]] $Arguments = @()) {
    $ours, $theirs = Measure-InTurn (Get-OurCommand $Job $Path $Arguments),
        (Get-OurCommand $Job $Path $Arguments $Clone)
    Write-Host ('{0} {1} {2}: {3:0.0} s and {4:0.00} GB; the release {5:0.0} s and {6:0.00} GB' -f
        $Job, (Split-Path $Path -LeafBase), "$Arguments", $ours.Seconds, $ours.PeakGB, $theirs.Seconds, $theirs.PeakGB)
}

function Write-Depth([hashtable] $Run, [string] $Scenario, [string] $Radius) {
    Write-Host ('  {0} variable sources; the restored RMS away from the sources is {1:0.000} times the thermal noise' -f
        $Run.Variables, ((Get-Rms 'Unattended-image.fits' $Scenario $Radius) / $Run.ThermalNoiseJy))
}

function Get-Rms([string] $File, [string] $AwayFromScenario, [string] $Radius = '1arcsec') {
    $region = $AwayFromScenario ? @{ Exclude = (Get-Scenario $AwayFromScenario).sources; ExcludeRadius = $Radius } : @{}
    (Import-FitsImage "$Folder/$File" | Measure-SkyImage @region).Rms
}

function Compare-Residual([string] $Job, [string] $TheirPrefix) {
    $ours, $theirs = (Get-Rms "$Job-residual.fits"), (Get-Rms "$TheirPrefix-residual.fits")
    Write-Host ('  residual RMS {0:0.000e0} against {1:0.000e0} Jy/beam: {2}; restored, away from the sources, {3:0.000e0} against {4:0.000e0}' -f
        $ours, $theirs, ($ours -le $theirs ? 'met' : 'MISSED'), (Get-Rms "$Job-image.fits" 'vla-field'), (Get-Rms "$TheirPrefix-image.fits" 'vla-field'))
}
