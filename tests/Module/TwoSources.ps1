# A small field with a steady and a flaring source. Dot-source this after Setup.ps1.
$Data = New-SimulatedVisibility @{
    array = 'merlin'; declinationDeg = 40; hourAngle = -9, 9; integrationSeconds = 600; noiseJy = 0.02
    firstChannelHz = 5.125e9; channelWidthHz = 250e6; channels = 4
    sources = @(
        @{ fluxJy = 1 }
        @{
            eastArcsec = 0.42; northArcsec = 0.31; fluxJy = 0.8
            lightCurve = @{ kind = 'flare'; height = 3; centre = 0.45; width = 0.15 }
        }
    )
}
$Result = $Data | Invoke-MultiBeamClean -Size 128 -Cell 12mas -WarningAction Ignore
$Flare = $Result | Find-VariableSource | Select-Object -First 1
