<#
.SYNOPSIS
Gibbs ringing in the light curve of one source: Fourier beams, cosines, Chebyshev polynomials and a direct Fourier expansion.
.PARAMETER OutputFolder
Where the files go. Those of an earlier run are replaced.
.PARAMETER PassThru
Outputs the rows of the table as objects too.
#>
param(
    [string] $OutputFolder = 'out/basis-comparison',
    [switch] $PassThru
)

. "$PSScriptRoot/../Common.ps1"

# The Fourier series of a curve that is taken as zero where there are no data.
function Get-FourierExpansion([double[]] $Mjd, [double[]] $FluxJy, [int] $Order) {
    $stepDays = $Mjd[1] - $Mjd[0]
    $periodDays = $Mjd[-1] - $Mjd[0] + $stepDays
    $sumJy = [double[]]::new($Mjd.Count)
    [Numerics.Complex[]] $turn = foreach ($time in $Mjd) { [Numerics.Complex]::FromPolarCoordinates(1, 2 * [Math]::PI * ($time - $Mjd[0]) / $periodDays) }
    [Numerics.Complex[]] $wave = @([Numerics.Complex]::One) * $Mjd.Count
    foreach ($harmonic in 0..$Order) {
        $cosine = $sine = 0.0
        for ($at = 0; $at -lt $Mjd.Count; $at++) {
            $cosine += $FluxJy[$at] * $wave[$at].Real
            $sine += $FluxJy[$at] * $wave[$at].Imaginary
        }

        $scale = ($harmonic -eq 0 ? 1 : 2) * $stepDays / $periodDays
        for ($at = 0; $at -lt $Mjd.Count; $at++) {
            $sumJy[$at] += $scale * ($cosine * $wave[$at].Real + $sine * $wave[$at].Imaginary)
            $wave[$at] *= $turn[$at]
        }
    }

    $sumJy
}

$scenario = Get-Scenario single-source
$imaging = Get-ScenarioImaging $scenario
$data = New-SimulatedVisibility $scenario
$truth = Get-TrueLightCurve $scenario $scenario.sources[0]
[double[]] $mjd = $truth.Mjd
[double[]] $trueJy = $truth.Flux

$bases = [ordered]@{
    'Fourier, 21 beams'  = New-BasisSet -Time Fourier -TimeOrder 10
    'Cosine, 6 beams'    = New-BasisSet -Time Cosine -TimeOrder 5
    'Chebyshev, 6 beams' = New-BasisSet -Time Chebyshev -TimeOrder 5
}
$fluxes = [ordered]@{ 'Direct Fourier' = Get-FourierExpansion $mjd $trueJy -Order 10 }
foreach ($label in $bases.Keys) {
    $fluxes[$label] = ($data | Invoke-MultiBeamClean @imaging -Basis $bases[$label] -Gain 0.1 -Iterations 1000 | Get-LightCurve).Flux
}

# Ringing is judged within half an hour of the ends, and of the gap.
$edgeCount = [int] (1800 / $scenario.integrationSeconds)
$afterGap = [int] (($scenario.gaps[0][0] - $scenario.hourAngle[0]) * 3600 / $scenario.integrationSeconds)
$ends = -$edgeCount..($edgeCount - 1)
$gap = ($afterGap - $edgeCount)..($afterGap + $edgeCount - 1)
$peakJy = [Linq.Enumerable]::Max($trueJy)
$paper = @{
    'Direct Fourier' = 'rings at the ends and at the gap'; 'Fourier, 21 beams' = 'rings at the ends only'
    'Cosine, 6 beams' = 'no ringing'; 'Chebyshev, 6 beams' = 'no ringing, but a worse fit than cosines'
}
$curves, $errors = [ordered]@{ True = $truth }, [ordered]@{}
$rows = foreach ($label in $fluxes.Keys) {
    [double[]] $fluxJy = $fluxes[$label]
    [double[]] $errorJy = for ($at = 0; $at -lt $mjd.Count; $at++) { $fluxJy[$at] - $trueJy[$at] }
    $curves[$label] = for ($at = 0; $at -lt $mjd.Count; $at += 6) { @{ Mjd = $mjd[$at]; Flux = $fluxJy[$at] } }
    $errors[$label] = for ($at = 0; $at -lt $mjd.Count; $at += 6) { @{ Mjd = $mjd[$at]; Flux = $errorJy[$at] } }
    [pscustomobject]@{
        Basis              = $label
        RmsPercent         = Measure-CurveError $fluxJy $trueJy
        WorstAtEndsPercent = 100 / $peakJy * ($errorJy[$ends].ForEach{ [Math]::Abs($_) } | Measure-Object -Maximum).Maximum
        WorstAtGapPercent  = 100 / $peakJy * ($errorJy[$gap].ForEach{ [Math]::Abs($_) } | Measure-Object -Maximum).Maximum
        Paper              = $paper[$label]
    }
}
Write-Table 'Error of the light curve, as a percentage of its peak' $rows

$curves | Export-SkyPlot "$OutputFolder/light-curves.png" -Title 'One light curve in four expansions' -Force
$errors | Export-SkyPlot "$OutputFolder/errors.png" -Title 'Each expansion less the true curve' -Minimum -0.3 -Maximum 0.3 -Force
if ($PassThru) {
    $rows
}
