BeforeDiscovery {
    . "$PSScriptRoot/Setup.ps1"
    . "$PSScriptRoot/Judges.ps1"
}

BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    . "$PSScriptRoot/Judges.ps1"
    . "$PSScriptRoot/TwoSources.ps1"
    $Data | Export-Visibility "$TestDrive/epochs/my obs.uvfits"
    $observation = "$TestDrive/epochs/my obs.uvfits"
    & "$RepositoryRoot/module/Install-Launcher.ps1" -Folder "$TestDrive/it's bin" 3>$null 6>$null

    function Invoke-Launcher([string[]] $Words) {
        $output = & "$TestDrive/it's bin/mbclean" @Words 2>"$TestDrive/errors"
        $errors = Get-Content "$TestDrive/errors" -Raw
        @{ ExitCode = $LASTEXITCODE; Summary = $output | ConvertFrom-Json; Errors = $errors }
    }

    # Quicker than a process of its own, for mistakes on the command line.
    function Invoke-InSession([string[]] $Words) {
        $console = [Console]::Error
        try {
            [Console]::SetError([IO.TextWriter]::Null)
            & "$RepositoryRoot/module/mbclean.ps1" @Words
        }
        finally {
            [Console]::SetError($console)
        }
    }
}

Describe 'mbclean' -Skip:$IsWindows {
    It 'passes options to each step, writes every file, and prints only JSON' {
        $run = Invoke-Launcher $observation, -Prefix, "$TestDrive/out/a", --size=128, -Cell, 12mas, -Robust, '-0.5',
            --min-frequency, 5.2GHz, -Position, '12:00:00,+40:00:00', -Interval, 60min, -TableFormat, csv, -Verbose
        $run.ExitCode | Should -Be 0 -Because $run.Errors
        $run.Errors | Should -Match '^mbclean: '
        $run.Summary.Data.ChannelCount | Should -Be 3
        $run.Summary.Result.Geometry.Width | Should -Be 128
        [Math]::Abs($run.Summary.VariableSources[0].EastArcsec - 0.42) | Should -BeLessThan 0.005
        $run.Summary.Files.psobject.Properties.Value | Sort-Object |
            Should -Be (Get-ChildItem "$TestDrive/out").FullName
        (Import-FitsImage "$TestDrive/out/a-image.fits").Metadata.Parameters.Where{ $_.Keyword -match 'ROBUST' }.Value |
            Should -Be -0.5
        $curves = Import-Csv "$TestDrive/out/a-curves.csv" | Group-Object RaDegrees
        $curves.Count | Should -Be ($run.Summary.VariableSources.Count + 1)
        $curves[0].Group.Count | Should -BeIn 18, 19
    }

    It 'fails with a non-zero exit code, a message and a summary' {
        Set-Content "$TestDrive/broken.uvfits" 'not FITS'
        $run = Invoke-Launcher "$TestDrive/broken.uvfits", -Prefix, "$TestDrive/none/a"
        $run.ExitCode | Should -Be 1
        $run.Errors | Should -Match 'error: .*broken.uvfits'
        $run.Summary.Succeeded | Should -BeFalse
        "$TestDrive/none" | Should -Not -Exist
    }

    It 'finds before it reads the data: <Message>' -ForEach @(
        @{ Words = '-Prefix', 'taken'; Message = 'taken.html: the file exists' }
        @{ Words = '-Prefix', 'taken.html/x'; Message = 'cannot be written' }
        @{ Words = '-Prefix', 'in', '-Force'; Message = 'inputs are never written to' }
        @{ Words = '-Prefix', 'x', '-Interval', '10'; Message = 'has no unit' }
        @{ Words = '-Prefix', 'x', '-Position', 'north'; Message = 'not a right ascension' }
        @{ Words = '-Prefix', 'x', '-Field', ''; Message = '-Field is empty' }
        @{ Words = '-Prefix', 'x', '-Robust', '0,5'; Message = 'decimal point' }
        @{ Words = '-Prefix', 'x', '-Sise', '5'; Message = 'no option -Sise' }
        @{ Words = '-Size', '-Prefix', 'x'; Message = '-Size needs a value' }
        @{ Words = '-Size', '64'; Message = '-Prefix out/obs' }
    ) {
        Set-Content "$TestDrive/taken.html", "$TestDrive/in-image.fits" 'not FITS'
        Push-Location $TestDrive
        $summary = Invoke-InSession (@('in-image.fits') + $Words) | ConvertFrom-Json
        Pop-Location
        $LASTEXITCODE | Should -Be 1
        $summary.Error | Should -BeLike "*$Message*"
    }

    It 'offers every parameter of the clean' {
        $usage = Invoke-InSession '-Help' | Out-String
        $own = (Get-Command Invoke-MultiBeamClean).ImplementingType.GetProperties().Name
        $names = (Get-Command Invoke-MultiBeamClean).Parameters.Keys |
            Where-Object { $_ -in $own -and $_ -notin 'InputObject', 'Basis' }
        $names.Count | Should -BeGreaterThan 15
        $names.Where{ $usage -notmatch "(?m)^  -(MultiBeamClean)?$_ " } | Should -BeNullOrEmpty
    }

    It 'builds a basis from its options' {
        $words = $observation, '-Prefix', "$TestDrive/basis/a", '-Size', 128, '-TimeOrder', 2, '-Iterations', 20
        (Invoke-InSession $words | ConvertFrom-Json).Result.TermNames.Count | Should -Be 3
    }

    It 'refuses several Stokes parameters before it cleans' -Skip:(-not $SharedData) {
        $words = "$SharedData/vlba-m87.uvfits", '-Prefix', "$TestDrive/stokes/a", '-Stokes', 'I,V'
        (Invoke-InSession $words | ConvertFrom-Json).Error | Should -BeLike 'One run cleans one Stokes*'
    }

    It 'does not replace another program of its name' {
        $null = New-Item "$TestDrive/other/mbclean" -Value 'mine' -Force
        { & "$RepositoryRoot/module/Install-Launcher.ps1" -Folder "$TestDrive/other" } |
            Should -Throw '*another program*'
    }

    It 'runs under Snakemake' -Skip:(Test-JudgeMissing snakemake) {
        $null = New-Item -ItemType Directory "$TestDrive/flow"
        Invoke-Judge env "PATH=$TestDrive/it's bin:$env:PATH", "XDG_CACHE_HOME=$TestDrive/cache", snakemake, --cores, 1,
            --snakefile, "$RepositoryRoot/examples/snakemake/Snakefile", --directory, "$TestDrive/flow",
            --config, "data=$TestDrive/epochs", 'options=-Size 128 -Cell 12mas'
        $row = Import-Csv "$TestDrive/flow/out/epochs.csv"
        $row.Name, $row.VariableSources | Should -Be 'my obs', 1
    }
}
