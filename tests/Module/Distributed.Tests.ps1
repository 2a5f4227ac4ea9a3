BeforeDiscovery {
    $launchers = 'openmpi', 'mpich' | ForEach-Object {
        @{ Mpi = $_; IsMissing = -not (Get-Command "mpirun.$_" -ErrorAction Ignore) -and $env:MULTIBEAMCLEAN_REQUIRE_JUDGES -ne '1' }
    }
}

BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    foreach ($day in 0, 1) {
        New-SimulatedVisibility @{
            array = 'merlin'; declinationDeg = 40; hourAngle = -6, 6; integrationSeconds = 600; noiseJy = 0.02; days = $day; seed = $day
            firstChannelHz = 5.25e9; channelWidthHz = 500e6; channels = 4
            sources = @(
                @{ fluxJy = 1; eastArcsec = -0.113 }
                @{ eastArcsec = 0.12; northArcsec = 0.11; fluxJy = 0.8; lightCurve = @{ kind = 'flare'; height = 3; centre = 0.45; width = 0.15 } }
            )
        } | Export-Visibility "$TestDrive/day$day.uvfits"
    }

    $alone = "$TestDrive/alone"
    & "$PSScriptRoot/DistributedJob.ps1" Plot $TestDrive $alone -Alone 3> $null

    function Invoke-Job([string] $Task, [int] $RankCount) {
        & "$PSScriptRoot/Invoke-MpiJob.ps1" $Mpi $RankCount "$PSScriptRoot/DistributedJob.ps1", $Task, $TestDrive, $folder
    }

    function Assert-SameAsAlone([pscustomobject] $Job, [int] $RankCount) {
        $Job.Errors | Should -BeNullOrEmpty
        $Job.ExitCode | Should -Be 0
        [regex]::Matches($Job.Output, 'too long for a cell') | Should -HaveCount 1
        foreach ($name in 'fixed', 'unattended', 'part', 'partUnattended') {
            Measure-Difference "$name-dirty.fits" | Should -BeLessThan 1e-5 -Because $name
            Measure-Difference "$name-image.fits" | Should -BeLessThan 1e-3 -Because $name
        }

        Measure-Difference 'coarse-beam000.fits' | Should -BeLessThan 1e-5
        foreach ($pattern in 'rank*.fits', 'curve*.csv') {
            (Get-FileHash "$folder/$pattern" | Group-Object Hash).ForEach('Count') | Should -Be $RankCount -Because 'every rank gets the same bits'
        }

        (Import-CleanResult "$folder/result.fits" -Visibility (Import-Visibility "$TestDrive/day*.uvfits") -ErrorAction Stop | Find-VariableSource) | Should -HaveCount 1
    }

    function Measure-Difference([string] $Name) {
        [float[]] $expected = (Import-FitsImage "$alone/$Name").ToArray()
        [float[]] $actual = (Import-FitsImage "$folder/$Name").ToArray()
        [float[]] $differences = for ($pixel = 0; $pixel -lt $expected.Length; $pixel++) { [Math]::Abs($expected[$pixel] - $actual[$pixel]) }
        [Linq.Enumerable]::Max($differences) / [Linq.Enumerable]::Max($expected)
    }
}

Describe 'A job under mpirun.<Mpi>' -ForEach $launchers {
    BeforeEach { $folder = "$TestDrive/$(New-Guid)" }

    It 'gives the images of one process on three ranks' -Skip:$IsMissing {
        Assert-SameAsAlone (Invoke-Job ($Mpi -eq 'openmpi' ? 'Plot' : 'Clean') 3) 3
        if ($Mpi -eq 'openmpi') {
            (Get-FileHash "$folder/coverage.png").Hash | Should -Be (Get-FileHash "$alone/coverage.png").Hash
            "$folder/report.html" | Should -FileContentMatch '</html>'
        }
    }

    It 'ends when a rank dies, and resumes on two ranks to the same images' -Skip:$IsMissing {
        (Invoke-Job Die 2).ExitCode | Should -Not -Be 0
        $saved = Import-CleanResult "$folder/checkpoint.fits"
        $saved.StopReason | Should -Be Unfinished
        $saved.Iterations | Should -BeGreaterThan 0
        Assert-SameAsAlone (Invoke-Job Clean 2) 2
    }

    It 'ends when one rank <What>' -Skip:$IsMissing -ForEach @(
        @{ Task = 'Fail'; What = 'has an error'; Message = 'rank 1 of 2: Import-Visibility: *absent.uvfits: no such file' }
        if ($Mpi -eq 'mpich') {
            @{ Task = 'Throw'; What = 'throws'; Message = 'rank 1 of 2: the script ended with exit code 1' }
            @{ Task = 'Absent'; What = 'never joins'; Message = 'has not reached -Distributed' }
        }
        else {
            @{ Task = 'Leave'; What = 'leaves early'; Message = 'rank 1 has ended its script' }
        }
    ) {
        $job = Invoke-Job $Task 2
        $job.ExitCode | Should -Not -Be 0
        $job.Errors | Should -BeLike "*$Message*"
    }
}
