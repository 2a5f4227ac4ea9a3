<#
.SYNOPSIS
Finds the flux at which the unattended clean reports half of all flares on blank sky, in Gaussian noise. Build first.
.PARAMETER Clone
A built clone to measure, such as one of an earlier release.
#>
param([string] $Clone = "$PSScriptRoot/../..", [int] $SkyCount = 200)

$ErrorActionPreference = 'Stop'
$ProgressPreference = 'SilentlyContinue'
Import-Module "$Clone/MultiBeamClean.psd1"

# Each flare is a little fainter than the last if that was found, and brighter if not, so the fluxes settle about the
# one that is sought.
$random = [Random]::new(1)
$fluxJy = 5e-4
$fluxesJy = foreach ($seed in 1..$SkyCount) {
    $east, $north = 1, 2 | ForEach-Object { $random.NextDouble() - 0.5 }
    $flare = @{ kind = 'flare'; height = 1000; centre = 0.15 + 0.7 * $random.NextDouble(); width = 0.02, 0.05, 0.1 }
    $flare.width = $flare.width[$seed % 3]
    $sky = @{
        array = 'merlin'; declinationDeg = 45; hourAngle = -7, 7; integrationSeconds = 360; noiseJy = 0.02; seed = $seed
        firstChannelHz = 4e9; channelWidthHz = 7e8; channels = 3

        # This makes flares of every width about as significant.
        sources = @(@{
                eastArcsec = $east; northArcsec = $north; lightCurve = $flare
                fluxJy = $fluxJy * [Math]::Sqrt($flare.width / 0.05)
            })
    }
    $isFound = New-SimulatedVisibility $sky | Invoke-MultiBeamClean -Size 128 -Cell 10mas -Robust 0 -ThrottleLimit 1 |
        Find-VariableSource | Where-Object { [double]::Hypot($_.EastArcsec - $east, $_.NorthArcsec - $north) -lt 0.05 }
    $fluxJy
    $fluxJy *= $isFound ? 1 / 1.05 : 1.05
}

$settled = $fluxesJy | Select-Object -Skip 20 | Measure-Object -Average
'Half of the flares are found at a mean flux density of {0:0.000} mJy.' -f (1000 * $settled.Average)
