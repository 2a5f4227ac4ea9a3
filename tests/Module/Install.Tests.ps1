BeforeDiscovery { . "$PSScriptRoot/Setup.ps1" }

BeforeAll {
    . "$PSScriptRoot/Setup.ps1"

    # Runs a script as a user with an empty home folder, who shares only the NuGet cache and its settings.
    function Invoke-AsNewUser([string] $HomeFolder, [string] $Script) {
        $null = New-Item -ItemType Directory -Path "$HomeFolder/.local/share" -Force
        $changes = @{
            HOME = $HomeFolder; XDG_DATA_HOME = "$HomeFolder/.local/share"; XDG_CONFIG_HOME = "$HomeFolder/config"; XDG_CACHE_HOME = "$HomeFolder/cache"
            PSModulePath = ''; DOTNET_CLI_HOME = $env:DOTNET_CLI_HOME ?? $HOME; NUGET_PACKAGES = $env:NUGET_PACKAGES ?? "$HOME/.nuget/packages"
        }
        $before = $changes.Keys.ForEach{ @{ Name = $_; Value = [Environment]::GetEnvironmentVariable($_) } }
        try {
            $changes.Keys.ForEach{ Set-Item "env:$_" $changes[$_] }
            Invoke-NewSession "Set-Location '$HomeFolder'; $Script"
        }
        finally {
            $before.ForEach{ if ($null -eq $_.Value) { Remove-Item "env:$($_.Name)" -ErrorAction Ignore } else { Set-Item "env:$($_.Name)" $_.Value } }
        }
    }

    function Assert-InstalledModuleDraws([string] $HomeFolder) {
        $moduleBase = Invoke-AsNewUser $HomeFolder @"
            Import-Visibility '$SharedData/vlba-m87.uvfits' -WarningAction Ignore | New-DirtyBeamSet -Size 256 -Cell 0.2mas -WarningAction Ignore |
                Invoke-HogbomClean -Iterations 200 -WarningAction Ignore | Export-SkyPlot -Path x.png
            (Get-Module MultiBeamClean).ModuleBase
"@
        $moduleBase | Should -BeLike "$HomeFolder*"
        $picture = [IO.File]::ReadAllBytes("$HomeFolder/x.png")
        [Text.Encoding]::ASCII.GetString($picture, 1, 3) | Should -Be 'PNG'
        $picture.Length | Should -BeGreaterThan 10kb
    }

    function Assert-InstalledLauncherRuns([string] $HomeFolder) {
        $summary = Invoke-AsNewUser $HomeFolder @"
            `$env:PATH = '$HomeFolder/.local/bin:' + `$env:PATH
            sh -c 'mbclean "`$0" -Prefix out/m87 -Size 256 -Iterations 300 2>errors' '$SharedData/vlba-m87.uvfits'
"@ | ConvertFrom-Json
        $summary.Succeeded | Should -BeTrue
        $summary.Result.ModelFluxJy | Should -BeGreaterThan 1
        $components = ([xml] (Get-Content "$HomeFolder/out/m87-components.vot" -Raw)).GetElementsByTagName('TR')
        $components.Count | Should -Be $summary.Result.ComponentCount
    }
}

# On Windows, no variable moves the user's module folder out of harm's way.
Describe 'Installing' -Skip:($IsWindows -or -not $SharedData) {
    It 'works from the package, through a local repository' {
        & "$RepositoryRoot/build/Package.ps1" -Destination "$TestDrive/feed"
        (Get-Item "$TestDrive/feed/MultiBeamClean.*.nupkg").Length | Should -BeLessOrEqual 40e6
        Invoke-AsNewUser "$TestDrive/first" "Register-PSResourceRepository -Name Local -Uri '$TestDrive/feed' -Trusted; Install-PSResource MultiBeamClean -Repository Local"
        Remove-Item "$TestDrive/feed" -Recurse
        Assert-InstalledModuleDraws "$TestDrive/first"
        $setup = '& "$((Import-Module MultiBeamClean -PassThru).ModuleBase)/module/Install-Launcher.ps1"'
        Invoke-AsNewUser "$TestDrive/first" $setup
        Assert-InstalledLauncherRuns "$TestDrive/first"
    }

    It 'works from a clone that is then removed' -Skip:(-not (Test-Path "$RepositoryRoot/.git")) {
        git clone --quiet "file://$RepositoryRoot" "$TestDrive/clone"
        Invoke-AsNewUser "$TestDrive/second" "`$env:MULTIBEAMCLEAN_PORTABLE = 1; & '$TestDrive/clone/build.ps1' Install"
        Remove-Item "$TestDrive/clone" -Recurse -Force -ProgressAction SilentlyContinue
        Assert-InstalledModuleDraws "$TestDrive/second"
        Assert-InstalledLauncherRuns "$TestDrive/second"
    }
}
