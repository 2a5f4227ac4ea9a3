# Simulates a flare and a steady source on six hours of VLA-A, with at least the given number of samples.
param([Parameter(Mandatory)] [double] $SampleCount)

$baselines, $channels = 351, 256
$integrations = [Math]::Max(12, [Math]::Ceiling($SampleCount / ($baselines * $channels)))
New-SimulatedVisibility @{
    array = 'vla-a'; declinationDeg = 40; hourAngle = -3, 3; integrationSeconds = 6 * 3600 / $integrations; noiseJy = 0.1
    firstChannelHz = 4.004e9; channelWidthHz = 8e6; channels = $channels
    sources = @(
        @{ eastArcsec = 0.7; northArcsec = -0.49; fluxJy = 0.5; lightCurve = @{ kind = 'flare'; height = 4; centre = 0.45; width = 0.2 } }
        @{ eastArcsec = -1.4; northArcsec = 1.12; fluxJy = 0.2; spectralIndex = -0.7 }
    )
}
