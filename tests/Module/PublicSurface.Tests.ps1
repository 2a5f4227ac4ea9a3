BeforeAll { . "$PSScriptRoot/Setup.ps1" }

Describe 'The public surface' {
    It 'matches the listing' {
        $changes = Compare-Object (Get-Content -LiteralPath "$PSScriptRoot/PublicSurface.txt") (& "$PSScriptRoot/Get-PublicSurface.ps1") -CaseSensitive
        $changes.ForEach{ "$($_.SideIndicator) $($_.InputObject)" } -join "`n" | Should -BeNullOrEmpty -Because 'an intended change is recorded with ./build.ps1 Surface'
    }

    It 'has the version of the libraries' {
        (Get-Module MultiBeamClean).Version.ToString() | Should -Be ([MultiBeamClean.Sky.Angle].Assembly.GetName().Version.ToString(3))
    }
}
