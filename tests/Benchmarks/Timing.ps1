# The tools of Invoke-Benchmark.ps1, which sets $Folder and $Repeats.
. "$PSScriptRoot/../../build/Common.ps1"
$env:OPENBLAS_NUM_THREADS = '1'

function Get-Scenario([string] $Scenario) {
    Get-Content -LiteralPath "$Root/examples/scenarios/$Scenario.json" -Raw | ConvertFrom-Json -AsHashtable
}

function Get-MeasurementSet([string] $Scenario, [int] $IntegrationSeconds) {
    $sky = Get-Scenario $Scenario
    if ($IntegrationSeconds) {
        $sky.integrationSeconds = $IntegrationSeconds
    }

    $path = Join-Path $Folder "$Scenario-$($sky.integrationSeconds)s.ms"
    if (-not (Test-Path -LiteralPath $path)) {
        New-SimulatedVisibility $sky | Export-Visibility "$path.uvfits" -Force
        Invoke-Program /usr/bin/python3, "$PSScriptRoot/write_measurement_set.py", "$path.uvfits", $path | Out-Host
        Remove-Item -LiteralPath "$path.uvfits"
    }

    $path
}

# The run with the median time, and whatever JSON it printed last.
function Measure-Process([string[]] $Command, [int] $Count) {
    $runs = foreach ($run in 1..$Count) {
        $clock = [Diagnostics.Stopwatch]::StartNew()
        $lastLine = @(Invoke-Program $Command)[-1]
        $figures = @{ Seconds = $clock.Elapsed.TotalSeconds }
        $figures + ($lastLine -like '{*}' ? ($lastLine | ConvertFrom-Json -AsHashtable) : @{})
    }

    @($runs | Sort-Object { $_.Seconds })[[Math]::Floor($Count / 2)]
}

function Measure-Ours([string] $Job, [string] $Path, [string[]] $Arguments = @(), [int] $Count = $Repeats) {
    Measure-Process ($PowerShellCommand + '-NoProfile', '-File', "$PSScriptRoot/Invoke-Job.ps1", $Job, $Path, "$Folder/ours" + $Arguments) $Count
}

function Measure-WSClean([string[]] $Arguments, [int] $Count) {
    Measure-Process (@('wsclean', '-j', 2, '-no-update-model-required', '-name', "$Folder/wsclean", '-temp-dir', $Folder) + $Arguments) $Count
}

# The options that choose WSClean's faster gridder, from one run of each.
function Select-Gridder([string[]] $Arguments) {
    $stacking, $ducc = (Measure-WSClean $Arguments 1).Seconds, (Measure-WSClean (@('-use-wgridder') + $Arguments) 1).Seconds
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

function Get-Rms([string] $File, [string] $AwayFromScenario) {
    $region = $AwayFromScenario ? @{ Exclude = (Get-Scenario $AwayFromScenario).sources; ExcludeRadius = '1arcsec' } : @{}
    (Import-FitsImage "$Folder/$File" | Measure-SkyImage @region).Rms
}

function Compare-Residual([string] $Scenario, [string] $TheirResidual, [string] $TheirImage) {
    $ours, $theirs = (Get-Rms 'ours-residual.fits'), (Get-Rms $TheirResidual)
    Write-Host ('  residual RMS {0:0.000e0} against {1:0.000e0} Jy/beam: {2}; restored, away from the sources, {3:0.000e0} against {4:0.000e0}' -f
        $ours, $theirs, ($ours -le $theirs ? 'met' : 'MISSED'), (Get-Rms 'ours-image.fits' $Scenario), (Get-Rms $TheirImage $Scenario))
}
