<#
.SYNOPSIS
Two days on the same uv tracks, with another light curve on each. The paper says that its method cannot part them.
.PARAMETER OutputFolder
Where the files go. Those of an earlier run are replaced.
.PARAMETER PassThru
Outputs the rows of the table as objects too.
#>
param(
    [string] $OutputFolder = 'out/two-days',
    [switch] $PassThru
)

. "$PSScriptRoot/../Common.ps1"

$scenario = @{
    array = 'merlin'; declinationDeg = 40; hourAngle = -9, 9; days = 0, 1; integrationSeconds = 120
    firstChannelHz = 6e9; channelWidthHz = 1e6; channels = 4
    sources = @(
        @{
            eastArcsec = 0.2; northArcsec = 0.1; fluxJy = 1
            lightCurve = @{ kind = 'rise'; magnitudes = 2; centre = 0.5; width = 0.12 }, @{ kind = 'flare'; height = 3; centre = 0.4; width = 0.15 }
        }
        @{ eastArcsec = -0.3; northArcsec = 0.25; fluxJy = 0.3 }
    )
}
$data = New-SimulatedVisibility $scenario
$truth = Get-TrueLightCurve $scenario $scenario.sources[0]
$basis = New-BasisSet -Time Cosine -TimeOrder 19
$perDay = $truth.Count / 2
$firstDay, $secondDay = (0..($perDay - 1)), ($perDay..($truth.Count - 1))

$curves = [ordered]@{ True = $truth }
$rows = foreach ($formulation in 'Image', 'Visibility') {
    $curve = $data | New-DirtyBeamSet -Basis $basis -Size 256 -Cell 10mas -Weighting Uniform -Formulation $formulation |
        Invoke-MultiBeamClean -Gain 0.1 -Iterations 1000 |
        Get-LightCurve -East 0.2arcsec -North 0.1arcsec
    $curves[$formulation] = $curve
    [pscustomobject]@{
        Formulation      = $formulation
        FirstDayPercent  = Measure-CurveError $curve.Flux[$firstDay] $truth.Flux[$firstDay]
        SecondDayPercent = Measure-CurveError $curve.Flux[$secondDay] $truth.Flux[$secondDay]
        Paper            = $formulation -eq 'Image' ? 'only the two days folded together' : ''
    }
}
Write-Table "RMS error of each day's light curve, as a percentage of its peak" $rows

# The Image formulation knows only the mean of the two days, so that is what is drawn of it.
$unfolded = $curves.Image
$curves.Remove('Image')
$curves['Image, folded'] = foreach ($at in 0..($unfolded.Count - 1)) {
    @{ Mjd = $unfolded[$at].Mjd; Flux = ($unfolded[$at].Flux + $unfolded[$at - $perDay].Flux) / 2 }
}

$curves | Export-SkyPlot "$OutputFolder/light-curves.png" -Title 'Two days on the same uv tracks' -Force
if ($PassThru) {
    $rows
}
