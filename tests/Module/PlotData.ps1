# A small observation of a steady source at the centre and a variable one beside it.
$PlotScenario = @{
    array = 'merlin'; declinationDeg = 40; hourAngle = -6, 6; integrationSeconds = 300
    firstChannelHz = 5e9; channelWidthHz = 2.5e8; channels = 6; noiseJy = 0.02
    sources = @(
        @{ eastArcsec = 0; northArcsec = 0; fluxJy = 1 }
        @{ eastArcsec = 0.42; northArcsec = 0.31; fluxJy = 0.5; lightCurve = @{ kind = 'sine'; depth = 0.6; cycles = 1; phase = 0 } }
    )
}
$PlotData = New-SimulatedVisibility $PlotScenario
$PlotResult = $PlotData | Invoke-MultiBeamClean -Size 128 -Cell 10mas
$PlotHogbom = $PlotData | New-DirtyBeamSet -Size 128 -Cell 10mas | Invoke-HogbomClean -Iterations 200
