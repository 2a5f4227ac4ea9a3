<#
.SYNOPSIS
Times MultiBeamClean and WSClean in turn, as whole processes, on the same Measurement Sets. Run it on a quiet machine.
.DESCRIPTION
It needs wsclean, python3-astropy and python3-casacore. The data are simulated once and kept under artifacts/benchmark.
.PARAMETER Name
Some of Dirty, Hogbom, Spectral, WideField, Nebula, FiveSources, Memory, Threads, Scaling, Steps, StartUp and Kernels.
The default is all.
.PARAMETER Release
A built clone of an earlier release. Our jobs are then timed beside its own, in place of the other benchmarks.
.PARAMETER Repeats
Each time is the median of this many runs.
#>
param(
    [string[]] $Name,
    [int] $Repeats = 3,
    [string] $Release,
    [string] $Folder = "$PSScriptRoot/../../artifacts/benchmark"
)

. "$PSScriptRoot/Timing.ps1"

# From a command line, a list arrives as one string.
$known = 'Dirty', 'Hogbom', 'Spectral', 'WideField', 'Nebula', 'FiveSources', 'Memory', 'Threads', 'Scaling', 'Steps',
    'StartUp', 'Kernels'
$Name = $Name ? $Name.Split(',') : $known
if ($unknown = $Name | Where-Object { $_ -notin $known }) {
    throw "There is no benchmark named $unknown. Choose from $($known -join ', ')."
}

$Folder = [IO.Directory]::CreateDirectory($ExecutionContext.SessionState.Path.GetUnresolvedProviderPathFromPSPath($Folder)).FullName
$vlaGrid = '-size', 2048, 2048, '-scale', '0.07asec', '-weight', 'briggs', 0
$deconvolution = '-niter', 20000, '-gain', 0.1, '-mgain', 0.8, '-auto-threshold', 4
$wideImage = '-Size', 4096, '-Cell', '1.5arcsec'
$fiveImage = '-Size', 512, '-Cell', '10mas', '-Weighting', 'Uniform', '-Iterations', 2000

if ($Name | Where-Object { $_ -notin 'WideField', 'Nebula', 'FiveSources', 'StartUp', 'Kernels' }) {
    $vla = Get-MeasurementSet 'vla-field'
}

if ($Release) {
    'Dirty', 'Hogbom', 'Spectral', 'Unattended' | ForEach-Object { Compare-Release $Release $_ $vla }
    Compare-Release $Release ThirtyTerms (Get-MeasurementSet 'five-sources') $fiveImage
    Compare-Release $Release Hogbom (Get-MeasurementSet 'vla-field' -IntegrationSeconds 300)
    Compare-Release $Release Hogbom $vla '-Size', 4096
    Compare-Release $Release ThirtyTerms $vla '-Iterations', 500
    Compare-Release $Release ThirtyTerms $vla '-Iterations', 500, '-Formulation', 'Image'
    return
}

if ($Name | Where-Object { $_ -in 'Dirty', 'Hogbom', 'Spectral' }) {
    $gridder = Select-Gridder ($vlaGrid + '-make-psf' + $vla)
}

if ('Dirty' -in $Name) {
    $ours, $theirs = Measure-InTurn (Get-OurCommand Dirty $vla), (Get-TheirCommand ($gridder + $vlaGrid + '-make-psf' + $vla))
    Compare-Job 'Dirty image and beam' 0.25 $ours $theirs
}

if ('Hogbom' -in $Name) {
    $ours, $theirs = Measure-InTurn (Get-OurCommand Hogbom $vla), (Get-TheirCommand ($gridder + $vlaGrid + $deconvolution + $vla))
    Compare-Job 'Högbom with major cycles' 0.17 $ours $theirs
    Compare-Residual Hogbom wsclean
}

if ('Spectral' -in $Name) {
    $spectral = '-channels-out', 8, '-join-channels', '-fit-spectral-pol', 3
    $ours, $unattended, $theirs = Measure-InTurn (Get-OurCommand Spectral $vla), (Get-OurCommand Unattended $vla), (Get-TheirCommand ($gridder + $vlaGrid + $deconvolution + $spectral + $vla))
    Compare-Job 'Three spectral terms' (1 / 5) $ours $theirs
    Compare-Residual Spectral wsclean-MFS
    Compare-Job 'Unattended' 0.15 $unattended $theirs
    Write-Depth $unattended 'vla-field' '1arcsec'
    $sources = (Get-Scenario 'vla-field').sources.Where{ -not $_.lightCurve -and $_.fluxJy -gt 100 * 1.58e-5 }
    $components = Import-Csv "$Folder/Unattended-components.csv"
    $errors = foreach ($source in $sources) {
        $found = $components | Sort-Object { [double]::Hypot($source.eastArcsec - $_.EastArcsec, $source.northArcsec - $_.NorthArcsec) } -Top 1
        [pscustomobject] @{ Flux = [Math]::Abs($found.FluxJy / $source.fluxJy - 1); Index = [Math]::Abs($found.SpectralIndex - $source.spectralIndex[0]) }
    }

    Write-Host ('  {0} steady sources above 100 sigma: worst flux {1:0.0%} off, worst spectral index {2:0.000}' -f @($sources.Count; ($errors | Measure-Object Flux, Index -Maximum).Maximum))
}

if ('WideField' -in $Name) {
    $wide = Get-MeasurementSet 'wide-field'
    $options = '-size', 4096, 4096, '-scale', '1.5asec', '-weight', 'briggs', 0, '-use-wgridder',
        '-channels-out', 4, '-join-channels', '-fit-spectral-pol', 3
    $ours, $theirs = Measure-InTurn (Get-OurCommand Unattended $wide $wideImage),
        (Get-TheirCommand ($options + $deconvolution + $wide))
    Compare-Job 'Wide field, unattended (target 3 GB)' 0.33 $ours $theirs
    Write-Depth $ours 'wide-field' '30arcsec'
}

if ('Nebula' -in $Name) {
    $nebula = Get-MeasurementSet 'nebula'
    $options = '-size', 512, 512, '-scale', '0.07asec', '-weight', 'briggs', 0, '-multiscale', '-niter', 200000,
        '-mgain', 0.8, '-auto-mask', 5, '-auto-threshold', 1,
            '-channels-out', 8, '-join-channels', '-fit-spectral-pol', 3
    $ours, $theirs = Measure-InTurn (Get-OurCommand Unattended $nebula '-Size', 512),
        (Get-TheirCommand ($options + $nebula))
    Compare-Job 'Nebula, unattended' (1 / 3) $ours $theirs
}

if ('FiveSources' -in $Name) {
    $five = Get-MeasurementSet 'five-sources'
    $options = '-size', 512, 512, '-scale', '0.01asec', '-weight', 'uniform', '-niter', 2000, '-gain', 0.1, '-mgain', 0.8, $five
    $command = Get-OurCommand ThirtyTerms $five $fiveImage
    $ours, $theirs = Measure-InTurn $command, (Get-TheirCommand ((Select-Gridder $options) + $options))
    Compare-Job 'five-sources: 30 terms against 1' 3 $ours $theirs
}

if ('Memory' -in $Name) {
    foreach ($formulation in 'Visibility', 'Image') {
        $run = Measure-Ours ThirtyTerms $vla '-Formulation', $formulation, '-Iterations', 500
        Write-Job "30 terms at 2048 pixels, $formulation, 500 iterations (target 2.5 GB for Visibility)" $run
    }
}

if ('Threads' -in $Name) {
    foreach ($field in @(($vla, @()), ((Get-MeasurementSet 'wide-field'), $wideImage))) {
        $path, $image = $field
        $one, $two = (Measure-InTurn (Get-OurCommand Unattended $path ($image + '-Threads', 1)),
            (Get-OurCommand Unattended $path $image)).WorkSeconds
        Write-Host ('{0}, within the process: one thread {1:0.0} s, two {2:0.0} s; {3:0.00} times (target 1.8)' -f
            (Split-Path $path -LeafBase), $one, $two, ($one / $two))
    }
}

if ('Steps' -in $Name) {
    $drifting = Get-MeasurementSet 'vla-field' -GainsOf 'drifting-gains'
    $bare, $whole, $calibrated = Measure-InTurn (Get-OurCommand Bare $vla), (Get-OurCommand Unattended $vla),
        (Get-OurCommand Unattended $drifting)
    Write-Job 'Unattended, with no flagging or self-calibration' $bare
    Write-Job 'Unattended' $whole
    Write-Job 'Unattended, with drifting gains (target 2.5 times as long, in 1.3 times the memory)' $calibrated
    Write-Depth $calibrated 'vla-field' '1arcsec'
}

if ('Scaling' -in $Name) {
    $tenth = Get-MeasurementSet 'vla-field' -IntegrationSeconds 300
    Write-Job 'Högbom, a tenth of the visibilities' (Measure-Ours Hogbom $tenth)
    Write-Job 'Högbom, the whole job' (Measure-Ours Hogbom $vla)
    Write-Job 'Högbom, four times the pixels' (Measure-Ours Hogbom $vla '-Size', 4096)
    Write-Job 'Unattended, a tenth of the visibilities' (Measure-Ours Unattended $tenth)
    Write-Job 'Unattended, the whole job in 1 GB' (Measure-Ours Unattended $vla '-MemoryLimitMB', 1024)
}

if ('StartUp' -in $Name) {
    $shell = $PowerShellCommand + '-NoProfile', '-Command'
    $bare, $imported = Measure-InTurn ($shell + "'{}'"), ($shell + "Import-Module '$Manifest'; '{}'") (5 * $Repeats)
    Write-Host ('pwsh starts in {0:0.00} s, and importing the module adds {1:0.00} s (target 0.3)' -f $bare.Seconds, ($imported.Seconds - $bare.Seconds))
    $calls = "Import-Module '$Manifest'; `$v = New-SimulatedVisibility five-sources; `$s = 1..4 | % { (Measure-Command { `$v | Invoke-HogbomClean -Size 512 -Cell 10mas -Iterations 2000 }).TotalSeconds }; @{ First = `$s[0]; Later = `$s[3] } | ConvertTo-Json -Compress"
    $warm = Measure-InTurn (, ($shell + $calls))
    Write-Host ('A small clean takes {0:0.00} s on the first call and {1:0.00} s on the fourth' -f $warm.First, $warm.Later)
}

if ('Kernels' -in $Name) {
    Invoke-Program dotnet, run, --project, "$PSScriptRoot/Kernels", -c, Release, '--', --artifacts, "$Folder/kernels"
}
