# Makes the files that the documentation's examples name.
param([Parameter(Mandatory)] [string] $Path)

$ErrorActionPreference = 'Stop'
$null = New-Item -ItemType Directory -Path "$Path/epochs" -Force
Copy-Item -LiteralPath "$PSScriptRoot/../../examples" -Destination $Path -Recurse
Copy-Item -Path "$Path/examples/scenarios/*" -Destination $Path

$scenario = @{
    array = 'merlin'; declinationDeg = 40; hourAngle = -9, 9; integrationSeconds = 300; noiseJy = 0.02
    firstChannelHz = 5.125e9; channelWidthHz = 250e6; channels = 8
    sources = @(
        @{ fluxJy = 1 }
        @{ eastArcsec = 0.42; northArcsec = 0.31; fluxJy = 0.8; lightCurve = @{ kind = 'flare'; height = 3; centre = 0.45; width = 0.15 }; spectralIndex = -0.7 }
        @{ eastArcsec = -0.37; northArcsec = 0.45; fluxJy = 0.3 }
    )
}
$observation = New-SimulatedVisibility $scenario
$observation | Export-Visibility -Path "$Path/obs.uvfits"
$observation | Get-LightCurve -East 0.42arcsec -North 0.31arcsec -WarningAction SilentlyContinue | Export-Csv -LiteralPath "$Path/curve.csv"
foreach ($day in 1..2) {
    New-SimulatedVisibility ($scenario + @{ days = $day; seed = $day }) | Export-Visibility -Path "$Path/epochs/day$day.uvfits"
}
