<#
.SYNOPSIS
A Pester suite that guards a reduction: it fails if a change to flagging or calibration spoils the image.
Copy it, and put the figures of your own field in the defaults.
.EXAMPLE
Invoke-Pester -Container (New-PesterContainer -Path examples/Reduction.Tests.ps1 -Data @{ Path = 'obs.uvfits' })
#>
param(
    [string] $Path = 'obs.uvfits',
    [int] $Size = 256,
    [string] $Cell = '10mas',
    [double] $MaxNoiseJy = 3e-4,
    [hashtable[]] $SteadySources = @(
        @{ East = '0arcsec'; North = '0arcsec'; FluxJy = 1 }
        @{ East = '-0.37arcsec'; North = '0.45arcsec'; FluxJy = 0.3 }
    ),
    [hashtable[]] $KnownVariables = @(@{ EastArcsec = 0.42; NorthArcsec = 0.31 })
)

BeforeAll {
    if (-not (Get-Command Import-Visibility -ErrorAction Ignore)) {
        Import-Module "$PSScriptRoot/../MultiBeamClean.psd1"
    }

    $result = Import-Visibility -LiteralPath $Path -ErrorAction Stop | Invoke-MultiBeamClean -Size $Size -Cell $Cell -ErrorAction Stop
}

Describe 'The reduction' {
    It 'reaches the noise' {
        $result.StopReason | Should -Not -BeIn 'Diverged', 'IterationLimit'
        ($result.ResidualImage | Measure-SkyImage).Rms | Should -BeLessThan $MaxNoiseJy
    }

    It 'has <FluxJy> Jy, within 3%, at <East> east, <North> north' -ForEach $SteadySources {
        $measuredJy = ($result | Measure-SkyImage -East $East -North $North -Radius $result.RestoringBeam.Major).Peak
        [Math]::Abs($measuredJy / $FluxJy - 1) | Should -BeLessThan 0.03
    }

    It 'has no unexpected variable' {
        $unexpected = foreach ($source in $result | Find-VariableSource) {
            $distancesArcsec = $KnownVariables.ForEach{ [double]::Hypot($_.EastArcsec - $source.EastArcsec, $_.NorthArcsec - $source.NorthArcsec) }
            if (-not $distancesArcsec.Where{ $_ -lt $result.RestoringBeam.Major.Arcsec }) {
                $source
            }
        }

        $unexpected | Should -BeNullOrEmpty
    }
}
