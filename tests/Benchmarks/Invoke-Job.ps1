# One of our timed jobs, from a file to FITS, as a user would write it. It ends by printing its figures as JSON.
param(
    [Parameter(Mandatory)] [ValidateSet('Dirty', 'Hogbom', 'Spectral', 'Unattended', 'Bare', 'ThirtyTerms')]
        [string] $Job,
    [Parameter(Mandatory)] [string] $Path,
    [Parameter(Mandatory)] [string] $Prefix,
    [int] $Size = 2048,
    [string] $Cell = '0.07arcsec',
    [string] $Weighting = 'Briggs',
    [string] $Formulation = 'Visibility',
    [int] $Iterations = 20000,
    [int] $Threads = 2,
    [int] $MemoryLimitMB
)

$ErrorActionPreference = 'Stop'
$ProgressPreference = 'SilentlyContinue'
Import-Module "$PSScriptRoot/../../MultiBeamClean.psd1"

$clock = [Diagnostics.Stopwatch]::StartNew()
$limit = $MemoryLimitMB ? @{ MemoryLimit = "${MemoryLimitMB}MB" } : @{}
$visibilities = Import-Visibility $Path -ThrottleLimit $Threads @limit
$imaging = @{ Size = $Size; Cell = $Cell; Weighting = $Weighting; ThrottleLimit = $Threads }
$cleaning = @{ Gain = 0.1; Iterations = $Iterations }
$result = switch ($Job) {
    'Dirty' { $visibilities | New-DirtyBeamSet @imaging }
    'Hogbom' { $visibilities | Invoke-HogbomClean @imaging @cleaning -AutoThreshold 4 }
    'Spectral' { $visibilities | Invoke-MultiBeamClean @imaging @cleaning -AutoThreshold 4 -Basis (New-BasisSet -Frequency Taylor -FrequencyOrder 2) }
    'Unattended' { $visibilities | Invoke-MultiBeamClean @imaging }
    'Bare' { $visibilities | Invoke-MultiBeamClean @imaging -Flagging None -SelfCalibration None }
    'ThirtyTerms' {
        $basis = New-BasisSet -Time Cosine -TimeOrder 9 -Frequency Chebyshev -FrequencyOrder 2
        $visibilities | Invoke-MultiBeamClean @imaging @cleaning -AutoThreshold 0 -Basis $basis -Formulation $Formulation
    }
}

if ($Job -eq 'Dirty') {
    $result.DirtyImage | Export-FitsImage "$Prefix-dirty.fits" -Force
    $result.MeanBeam | Export-FitsImage "$Prefix-psf.fits" -Force
}
else {
    $result | Export-CleanResult -Prefix $Prefix -Force
}

if ($Job -eq 'Unattended') {
    $result | Get-CleanComponent | Where-Object FluxJy -GT 1e-4 | Export-Csv "$Prefix-components.csv"
}

# Loading ConvertTo-Json would add a good part of a second to the time that is being measured.
$variables = $Job -eq 'Unattended' ? @($result | Find-VariableSource).Count : 0
$peakGB = [Diagnostics.Process]::GetCurrentProcess().PeakWorkingSet64 / 1GB
$thermalJy = $Job -eq 'Unattended' ? $result.ThermalNoiseJy : 0
"{ ""PeakGB"": $peakGB, ""WorkSeconds"": $($clock.Elapsed.TotalSeconds), " +
    """Variables"": $variables, ""ThermalNoiseJy"": $thermalJy }"
