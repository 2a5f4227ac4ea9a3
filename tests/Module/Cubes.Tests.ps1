BeforeDiscovery {
    . "$PSScriptRoot/Setup.ps1"
    . "$PSScriptRoot/Judges.ps1"
}

BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    . "$PSScriptRoot/Judges.ps1"
    Push-Location $TestDrive
    $track = @{
        array = 'vla-a'; declinationDeg = 40; hourAngle = -3, 3; integrationSeconds = 600; noiseJy = 0.005
        firstChannelHz = 5e9; channelWidthHz = 100e6; channels = 4
    }
    $wave = @{ kind = 'sine'; depth = 0.5; cycles = 1; phase = 0 }
    $source = @{ eastArcsec = 0.8; northArcsec = -0.4; fluxJy = 1; spectralIndex = -1; lightCurve = $wave }
    $data = New-SimulatedVisibility ($track + @{ sources = @($source) })
    $grid = @{ Size = 64; Cell = '0.08arcsec'; Weighting = 'Natural'; WarningAction = 'Ignore' }
    $basis = New-BasisSet -Time Fourier -TimeOrder 1 -FrequencyOrder 2
    $result = $data | Invoke-MultiBeamClean @grid -Basis $basis
    $steady = $data | Invoke-HogbomClean @grid -Iterations 15

    # The mean of the source over each of six hours.
    $hourly = 0..5 | ForEach-Object {
        1 + 0.5 * (3 / [Math]::PI) * ([Math]::Cos([Math]::PI * $_ / 3) - [Math]::Cos([Math]::PI * ($_ + 1) / 3))
    }

    function Read-Cube([object] $Result, [hashtable] $Options) {
        $file = $Result | Export-SkyCube "$(New-Guid).fits" @Options -PassThru
        Invoke-Judge fitsverify '-q', $file.FullName | Should -Match 'verification OK'
        Invoke-Judge $Python "$PSScriptRoot/read_cube.py", $file.FullName | ConvertFrom-Json
    }

    function Get-WorstMiss([double[]] $Values, [double[]] $Expected) {
        $Values.Count | Should -Be $Expected.Count
        (0..($Values.Count - 1)).ForEach{ [Math]::Abs($Values[$_] - $Expected[$_]) } | Sort-Object -Bottom 1
    }
}

AfterAll { Pop-Location }

Describe 'Export-SkyCube' -Skip:(Test-JudgeMissing fitsverify -PythonModule astropy) {
    It 'has the flux of each hour, at the times that astropy reads' {
        $cube = Read-Cube $result @{ Interval = '60min'; RestoringBeam = '0.6arcsec' }
        $cube.Axis, $cube.Unit, [Math]::Round($cube.BeamArcsec, 6) | Should -Be TIME, Jy/beam, 0.6
        Get-WorstMiss $cube.Peaks $hourly | Should -BeLessThan 0.005
        Get-WorstMiss $cube.Places (0..5).ForEach{ $data.StartMjd + (25 + 60 * $_) / 1440 } | Should -BeLessThan 1e-3
        Get-WorstMiss $cube.Places $cube.Means | Should -BeLessThan 1e-3
        Get-WorstMiss ($cube.East + $cube.North) (@(0.8) * 6 + @(-0.4) * 6) | Should -BeLessThan 1e-6
    }

    It 'has the model in Jy/pixel' {
        $cube = Read-Cube $result @{ Interval = '60min'; Kind = 'Model' }
        $cube.Unit | Should -Be Jy/pixel
        Get-WorstMiss $cube.Sums $hourly | Should -BeLessThan 0.005
    }

    It 'shows in its residuals the change that a steady model lacks' {
        $own = Read-Cube $steady @{ Interval = '60min'; Taper = '0.5arcsec' }
        Get-WorstMiss $own.Peaks[0..2] $hourly[0..2] | Should -BeLessThan 0.005
        $own.BeamArcsec | Should -BeGreaterThan (1.3 * $steady.RestoringBeam.Major.Arcsec)
        $residual = Read-Cube $steady @{ Interval = '60min'; Kind = 'Residual' }
        Get-WorstMiss $residual.Peaks[0..2] $hourly[0..2].ForEach{ $_ - $steady.ModelFluxJy } | Should -BeLessThan 0.005
        (Read-Cube $steady @{ Interval = '60min'; MeanResidual = $true }).Peaks | Select-Object -Unique |
            Should -HaveCount 1
    }

    It 'has the spectrum, in the model or in the residuals' {
        $channels = 5e9, 5.1e9, 5.2e9, 5.3e9
        $cubes = (Read-Cube $result @{ Axis = 'Frequency' }), (Read-Cube $steady @{ ChannelWidth = '100MHz' })
        foreach ($cube in $cubes) {
            Get-WorstMiss $cube.Places $channels | Should -BeLessThan 1
            Get-WorstMiss $cube.Peaks $channels.ForEach{ 5.15e9 / $_ } | Should -BeLessThan 0.002
        }
    }

    It 'follows a fitted source that moves and varies' {
        $sources = @{ fluxJy = 0.2; eastArcsecPerHour = 0.08; lightCurve = $wave },
            @{ fluxJy = 0.05; northArcsec = 1.6 }
        $moving = New-SimulatedVisibility ($track + @{ sources = $sources }) |
            Invoke-MultiBeamClean @grid -SelfCalibration None
        $cube = Read-Cube $moving @{ Interval = '120min'; MeanResidual = $true }
        Get-WorstMiss $cube.East -0.16, 0, 0.16 | Should -BeLessThan 1e-6
        $model = Read-Cube $moving @{ Interval = '60min'; Kind = 'Model' }
        Get-WorstMiss $model.Sums $hourly.ForEach{ 0.05 + 0.2 * $_ } | Should -BeLessThan 0.002
    }

    It 'counts scans that are unevenly spaced, and gives their times in its table' {
        $gaps = @{ gaps = (-2.5, -1.5), (-0.5, 1); sources = @($source) }
        $scans = New-SimulatedVisibility ($track + $gaps) | Invoke-HogbomClean @grid -Iterations 5
        $cube = Read-Cube $scans @{ Scan = $true }
        $cube.Axis | Should -Be PLANE
        Get-WorstMiss $cube.Means.ForEach{ 24 * ($_ - $cube.Means[0]) } 0, 1.75, 4.75 | Should -BeLessThan 0.02
    }

    It 'is the same when it is larger than the memory allowed' {
        $large = $data | Invoke-HogbomClean -Size 512 -Cell 0.08arcsec -Iterations 3
        $whole, $streamed = @{}, @{ MemoryLimit = 32MB } | ForEach-Object { Read-Cube $large $_ }
        $streamed.Peaks | Should -HaveCount 36
        Get-WorstMiss $streamed.Peaks $whole.Peaks | Should -BeLessThan 1e-4
    }
}

Describe 'Export-SkyMovie' {
    It 'writes frames that another reader plays, alike as GIF and PNG' -Skip:(Test-JudgeMissing -PythonModule PIL) {
        $files = 'a.gif', 'a.png' |
            ForEach-Object { $result | Export-SkyMovie $_ -Interval 120min -FrameRate 4 -PassThru }
        $script = @'
import sys, numpy as np
from PIL import Image, ImageSequence
gif, png = ([np.array(frame.convert("RGB"), float) for frame in ImageSequence.Iterator(Image.open(path))]
            for path in sys.argv[1:])
print(len(gif), len(png), *(int(Image.open(path).info["duration"]) for path in sys.argv[1:]), sep="\n")
print(max(abs(one - other).mean() for one, other in zip(gif, png)))
print(*(abs(part).mean() for part in np.split(png[0] - png[2], [620], axis=1)), sep="\n")
'@
        [double[]] $found = Invoke-Judge $Python (@('-c', $script) + $files.FullName)
        $found[0..3] | Should -Be 3, 3, 250, 250
        $found[4] | Should -BeLessThan 1
        $found[5, 6] | Should -BeGreaterThan 0.1 -Because 'both the sky and the mark on the curve change'
    }
}

Describe 'Planes' {
    It 'are refused, and nothing is written, for <Message>' -ForEach @(
        @{ Run = { $result | Export-SkyCube no.fits -Interval 1min -Scan }; Message = '*cut in one way*' }
        @{ Run = { $result | Export-SkyCube no.fits -Interval 0min }; Message = '*above zero*' }
        @{ Run = { $result | Export-SkyCube no.fits -RestoringBeam 1deg }; Message = '*widths from 80mas*' }
        @{ Run = { $result | Export-SkyCube no.fits -Kind Model -Taper 1arcsec }; Message = '*-Taper weights*' }
        @{ Run = { $result | Export-SkyMovie no.mp4 }; Message = '*.gif or .png*' }
    ) {
        $ErrorActionPreference = 'Stop'
        $Run | Should -Throw $Message
        Get-ChildItem -Force *no.* | Should -BeNullOrEmpty
    }

    It 'need the visibilities only for their own residuals, and replace a file only by force' {
        $result | Save-CleanResult saved.fits
        $loaded = Import-CleanResult saved.fits
        $loaded | Export-SkyCube loaded.fits -WarningVariable warnings 3>$null
        "$warnings" | Should -Match 'mean residual'
        { $loaded | Export-SkyCube other.fits -Kind Residual -ErrorAction Stop } | Should -Throw '*-Visibility*'
        { $loaded | Export-SkyCube loaded.fits -Kind Model -ErrorAction Stop } | Should -Throw '*-Force*'
    }
}
