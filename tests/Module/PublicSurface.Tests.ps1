BeforeAll { . "$PSScriptRoot/Setup.ps1" }

Describe 'The public surface' {
    It 'matches the listing' {
        $changes = Compare-Object (Get-Content -LiteralPath "$PSScriptRoot/PublicSurface.txt") (& "$PSScriptRoot/Get-PublicSurface.ps1") -CaseSensitive
        $changes.ForEach{ "$($_.SideIndicator) $($_.InputObject)" } -join "`n" | Should -BeNullOrEmpty -Because 'an intended change is recorded with ./build.ps1 Surface'
    }

    It 'keeps every line of release 0.1' {
        # A call or script written for the released line works with the wider one.
        $stokes = 'Import-Visibility -Stokes MultiBeamClean.Visibilities.Stokes'
        $widened = @{
            "$stokes set=Path" = "$stokes[] set=Path"
            "$stokes set=LiteralPath" = "$stokes[] set=LiteralPath"
            'Export-Visibility -> System.IO.FileInfo' =
                'Export-Visibility -> System.IO.FileInfo, System.IO.DirectoryInfo'
        }
        $today = & "$PSScriptRoot/Get-PublicSurface.ps1"
        $released = Get-Content -LiteralPath "$PSScriptRoot/Release/PublicSurface-0.1.txt"
        $released | Should -HaveCount 528
        $released.Where{ $_ -cnotin $today -and $widened[$_] -cnotin $today } -join "`n" | Should -BeNullOrEmpty
    }

    It 'takes and gives what release 0.1 did where it has widened' {
        $scenario = @{
            array = 'merlin'; declinationDeg = 40; hourAngle = -1, 1; integrationSeconds = 600; firstChannelHz = 5e9
            stokes = 'V'; sources = @{ fluxJy = 1 }
        }
        $file = New-SimulatedVisibility $scenario | Export-Visibility "$TestDrive/v.uvfits" -PassThru
        $file | Should -BeOfType ([IO.FileInfo])
        $value = [MultiBeamClean.Visibilities.Stokes]::V
        foreach ($stokes in 'V', 'v', $value, [int] $value) {
            $set = Import-Visibility $file -Stokes $stokes
            $set.GetType().Name | Should -Be 'VisibilitySet'
            $set.Stokes | Should -Be 'V'
        }
    }

    It 'has the version of the libraries' {
        (Get-Module MultiBeamClean).Version.ToString() | Should -Be ([MultiBeamClean.Sky.Angle].Assembly.GetName().Version.ToString(3))
    }
}
