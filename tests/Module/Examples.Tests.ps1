BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    & "$PSScriptRoot/New-ExampleFolder.ps1" $TestDrive
    Push-Location $TestDrive

    # Pester cannot run inside one of its own tests, so the suite gets a runspace of its own.
    function Get-FailedGuard([hashtable] $Data) {
        $Data.Path = "$TestDrive/obs.uvfits"
        Start-ThreadJob -ArgumentList (Get-Module Pester).Path, $ModuleManifest, "$RepositoryRoot/examples/Reduction.Tests.ps1", $Data {
            param([string] $Pester, [string] $Manifest, [string] $Suite, [hashtable] $Data)
            Import-Module $Pester, $Manifest
            $run = Invoke-Pester -Container (New-PesterContainer -Path $Suite -Data $Data) -Output None -PassThru
            [pscustomobject]@{ Passed = $run.PassedCount; Failed = $run.FailedCount }
        } | Receive-Job -Wait -AutoRemoveJob
    }
}

AfterAll { Pop-Location }

Describe 'The examples for users' {
    It 'make a first image, and find the one variable' {
        $found = & ./examples/FirstImage.ps1 obs.uvfits -Size 256 -Cell 10mas 6>$null
        $found | Should -HaveCount 1
        [double]::Hypot($found.EastArcsec - 0.42, $found.NorthArcsec - 0.31) | Should -BeLessThan 0.005
        'obs-image.fits', 'obs-report.html', 'obs-curve1.csv' | ForEach-Object { "out/first-image/$_" | Should -Exist }
    }

    It 'clean a folder of epochs, past a bad file' {
        Set-Content epochs/day1b.uvfits 'Not FITS'
        $rows, $faults = (& ./examples/Epochs.ps1 epochs -Size 256 -Cell 10mas 2>&1).Where({ $_ -isnot [Management.Automation.ErrorRecord] }, 'Split')
        $rows.File | Should -Be 'day1.uvfits', 'day2.uvfits'
        $faults | Should -HaveCount 1
        (Import-Csv out/epochs/epochs.csv).Variables | Should -Be 1, 1
    }

    It 'pass a good reduction' {
        $run = Get-FailedGuard @{}
        $run.Passed, $run.Failed | Should -Be 4, 0
    }

    It 'fail a reduction on its noise, its flux and its variables' {
        $run = Get-FailedGuard @{ MaxNoiseJy = 1e-5; SteadySources = @{ East = '0mas'; North = '0mas'; FluxJy = 1.1 }; KnownVariables = @() }
        $run.Passed, $run.Failed | Should -Be 0, 3
    }
}
