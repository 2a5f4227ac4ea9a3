# The cleans whose files release 0.1 saved. Both that release and today's run these same commands.
$ReleaseKinds = 'fixed', 'curve', 'masked', 'images', 'unattended', 'jittered'

function Import-ReleaseData([string] $Folder, [string] $Kind) {
    Import-Visibility (Join-Path $Folder ($Kind -eq 'jittered' ? 'jittered.uvfits' : 'obs.uvfits'))
}

function Invoke-ReleaseClean([string] $Folder, [string] $Kind, [string] $Checkpoint) {
    $set = Import-ReleaseData $Folder $Kind
    $grid = @{ Size = 32; Cell = '15mas' }
    $depth = @{ Iterations = 120; MajorGain = 0.6 }
    $basis = New-BasisSet -Time Cosine -TimeOrder 3 -FrequencyOrder 1
    $common = @{ Checkpoint = $Checkpoint; WarningAction = 'SilentlyContinue'; ErrorAction = 'Stop' }
    switch ($Kind) {
        'unattended' { $set | Invoke-MultiBeamClean @grid @common }
        'masked' { $set | Invoke-MultiBeamClean @grid @depth @common -Basis $basis -Mask '3,3,28,29' }
        'curve' {
            $basis = New-BasisSet -LightCurve "$Folder/curve.csv" -FrequencyOrder 1
            $set | Invoke-MultiBeamClean @grid @depth @common -Basis $basis -RefineLightCurve
        }
        'images' {
            New-DirtyBeamSet -DirtyImage "$Folder/set-dirty.fits" -Beam "$Folder/set-beam*.fits" |
                Invoke-MultiBeamClean @depth @common
        }
        default { $set | Invoke-MultiBeamClean @grid @depth @common -Basis $basis }
    }
}

# What a user reads from a result, as lists of numbers.
function Get-ReleaseValue([MultiBeamClean.Deconvolution.CleanResult] $Result) {
    $components = $Result | Get-CleanComponent
    $values = [ordered] @{
        Restored = $Result.RestoredImage.ToArray()
        Residual = $Result.ResidualImage.ToArray()
        Model = $Result.ModelImage.ToArray()
        Dirty = $Result.DirtyImage.ToArray()
        Beam = $Result.RestoringBeam.Major.Arcsec, $Result.RestoringBeam.Minor.Arcsec
        Levels = $Result.NoiseJy, $Result.PeakResidualJy, $Result.ModelFluxJy
        History = @($Result.History.Iterations)
        StopReason = @([int] $Result.StopReason)
        ComponentFlux = @($components.FluxJy | Sort-Object)
        ComponentEast = @($components.EastArcsec | Sort-Object)
    }
    if ($Result.Basis) {
        $curve = $Result | Get-LightCurve -East 0.12arcsec -North 0.11arcsec
        $variables = @($Result | Find-VariableSource)
        $values.Curve = @($curve.Flux)
        $values.CurveHours = $curve.ForEach{ 24 * ($_.Mjd - 60000) }
        $values.Variables = $variables.ForEach{ $_.EastArcsec; $_.NorthArcsec; $_.MeanFluxJy; $_.RmsJy }
        $values.Significance = $variables.ForEach{ $_.Significance }
    }

    $values
}
