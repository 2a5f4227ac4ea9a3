<#
.SYNOPSIS
Times MultiBeamClean and WSClean in turn, as whole processes, on the same Measurement Sets. Run it on a quiet machine.
.DESCRIPTION
It needs wsclean, python3-astropy and python3-casacore. The data are simulated once and kept under artifacts/benchmark.
.PARAMETER Name
Some of Dirty, Hogbom, Spectral, FiveSources, Memory, Threads, Scaling, StartUp and Kernels. The default is all.
.PARAMETER Repeats
Each time is the median of this many runs.
.PARAMETER LongRepeats
The same, for WSClean's spectral job, which takes minutes.
#>
param(
    [string[]] $Name,
    [int] $Repeats = 3,
    [int] $LongRepeats = $Repeats,
    [string] $Folder = "$PSScriptRoot/../../artifacts/benchmark"
)

. "$PSScriptRoot/Timing.ps1"

# From a command line, a list arrives as one string.
$known = 'Dirty', 'Hogbom', 'Spectral', 'FiveSources', 'Memory', 'Threads', 'Scaling', 'StartUp', 'Kernels'
$Name = $Name ? $Name.Split(',') : $known
if ($unknown = $Name | Where-Object { $_ -notin $known }) {
    throw "There is no benchmark named $unknown. Choose from $($known -join ', ')."
}

$Folder = [IO.Directory]::CreateDirectory($ExecutionContext.SessionState.Path.GetUnresolvedProviderPathFromPSPath($Folder)).FullName
$vlaGrid = '-size', 2048, 2048, '-scale', '0.07asec', '-weight', 'briggs', 0
$deconvolution = '-niter', 20000, '-gain', 0.1, '-mgain', 0.8, '-auto-threshold', 4

if ($Name | Where-Object { $_ -notin 'FiveSources', 'StartUp', 'Kernels' }) {
    $vla = Get-MeasurementSet 'vla-field'
}

if ($Name | Where-Object { $_ -in 'Dirty', 'Hogbom', 'Spectral' }) {
    $gridder = Select-Gridder ($vlaGrid + '-make-psf' + $vla)
}

if ('Dirty' -in $Name) {
    Compare-Job 'Dirty image and beam' (1 / 3) (Measure-Ours Dirty $vla) (Measure-WSClean ($gridder + $vlaGrid + '-make-psf' + $vla) $Repeats)
}

if ('Hogbom' -in $Name) {
    Compare-Job 'Högbom with major cycles' (1 / 3) (Measure-Ours Hogbom $vla) (Measure-WSClean ($gridder + $vlaGrid + $deconvolution + $vla) $Repeats)
    Compare-Residual 'vla-field' 'wsclean-residual.fits' 'wsclean-image.fits'
}

if ('Spectral' -in $Name) {
    $theirs = Measure-WSClean ($gridder + $vlaGrid + $deconvolution + '-channels-out', 8, '-join-channels', '-fit-spectral-pol', 3 + $vla) $LongRepeats
    Compare-Job 'Three spectral terms' (1 / 5) (Measure-Ours Spectral $vla) $theirs
    Compare-Residual 'vla-field' 'wsclean-MFS-residual.fits' 'wsclean-MFS-image.fits'
    $ours = Measure-Ours Unattended $vla
    Compare-Job 'Unattended' (1 / 2) $ours $theirs
    Write-Host ('  {0} variable sources; restored RMS away from the sources {1:0.000e0} Jy/beam' -f $ours.Variables, (Get-Rms 'ours-image.fits' 'vla-field'))
}

if ('FiveSources' -in $Name) {
    $five = Get-MeasurementSet 'five-sources'
    $options = '-size', 512, 512, '-scale', '0.01asec', '-weight', 'uniform', '-niter', 2000, '-gain', 0.1, '-mgain', 0.8, $five
    $ours = Measure-Ours ThirtyTerms $five '-Size', 512, '-Cell', '10mas', '-Weighting', 'Uniform', '-Iterations', 2000
    Compare-Job 'five-sources: 30 terms against 1' 3 $ours (Measure-WSClean ((Select-Gridder $options) + $options) $Repeats)
}

if ('Memory' -in $Name) {
    foreach ($formulation in 'Visibility', 'Image') {
        Write-Job "30 terms at 2048 pixels, $formulation, 500 iterations (target 6 GB)" (Measure-Ours ThirtyTerms $vla '-Formulation', $formulation, '-Iterations', 500 -Count 1)
    }
}

if ('Threads' -in $Name) {
    $one, $two = 1, 2 | ForEach-Object { Measure-Ours Spectral $vla '-Threads', $_ }
    Write-Host ('Three spectral terms: one thread {0:0.0} s, two {1:0.0} s; {2:0.00} times as fast (target 1.7)' -f $one.Seconds, $two.Seconds, ($one.Seconds / $two.Seconds))
}

if ('Scaling' -in $Name) {
    $tenth = Get-MeasurementSet 'vla-field' -IntegrationSeconds 300
    Write-Job 'Högbom, a tenth of the visibilities' (Measure-Ours Hogbom $tenth)
    Write-Job 'Högbom, a quarter of the pixels' (Measure-Ours Hogbom $vla '-Size', 1024)
    Write-Job 'Högbom, the whole job' (Measure-Ours Hogbom $vla)
    Write-Job 'Högbom, four times the pixels' (Measure-Ours Hogbom $vla '-Size', 4096)
}

if ('StartUp' -in $Name) {
    $bare, $imported = "'{}'", "Import-Module '$Manifest'; '{}'" | ForEach-Object { Measure-Process ($PowerShellCommand + '-NoProfile', '-Command', $_) (5 * $Repeats) }
    Write-Host ('pwsh starts in {0:0.00} s, and importing the module adds {1:0.00} s (target 0.3)' -f $bare.Seconds, ($imported.Seconds - $bare.Seconds))
    $calls = "Import-Module '$Manifest'; `$v = New-SimulatedVisibility five-sources; `$s = 1..4 | % { (Measure-Command { `$v | Invoke-HogbomClean -Size 512 -Cell 10mas -Iterations 2000 }).TotalSeconds }; @{ First = `$s[0]; Later = `$s[3] } | ConvertTo-Json -Compress"
    $warm = Measure-Process ($PowerShellCommand + '-NoProfile', '-Command', $calls) $Repeats
    Write-Host ('A small clean takes {0:0.00} s on the first call and {1:0.00} s on the fourth' -f $warm.First, $warm.Later)
}

if ('Kernels' -in $Name) {
    Invoke-Program dotnet, run, --project, "$PSScriptRoot/Kernels", -c, Release, '--', --filter, '*', --artifacts, "$Folder/kernels"
}
