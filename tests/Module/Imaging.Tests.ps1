BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    . "$PSScriptRoot/Judges.ps1"
    Push-Location $TestDrive
    $scenario = @{
        array = 'merlin'; declinationDeg = 40; hourAngle = -9, 9; integrationSeconds = 600; firstChannelHz = 5.5e9; channelWidthHz = 250e6; channels = 4
        sources = @(
            @{ eastArcsec = 0.2; northArcsec = 0.1; fluxJy = 1; lightCurve = @{ kind = 'sine'; depth = 0.5; cycles = 0.5; phase = 0.25 } }
            @{ eastArcsec = -0.25; northArcsec = -0.15; fluxJy = 0.5 }
        )
    }
    $data = New-SimulatedVisibility $scenario
    $grid = @{ Size = 128; Cell = '10mas' }
    $basis = New-BasisSet -Time Cosine -TimeOrder 1
    $beams = $data | New-DirtyBeamSet @grid -Basis $basis -Weighting Uniform
    $result = $beams | Invoke-MultiBeamClean -Iterations 300
}

AfterAll { Pop-Location }

Describe 'A clean' {
    It 'gives the components in the basis that was asked for' {
        $variable = $result | Get-CleanComponent | Select-Object -First 1
        $variable.EastArcsec, $variable.NorthArcsec | Should -Be 0.2, 0.1
        [double]::Hypot($variable.Coefficients[0] - 1, $variable.Coefficients[1] - 0.5) | Should -BeLessThan 1e-3
    }

    It 'is the same whether or not the beams were orthogonalised' {
        Get-LargestDifference $result.RestoredImage ($beams | Invoke-Orthogonalize | Invoke-MultiBeamClean -Iterations 300).RestoredImage | Should -Be 0
    }

    It 'tells why it stopped' {
        ($beams | Invoke-MultiBeamClean -Iterations 5).StopReason | Should -Be 'IterationLimit'
        $shallow = $beams | Invoke-MultiBeamClean -Threshold 50mJy
        $shallow.StopReason | Should -Be 'Threshold'
        $shallow.PeakResidualJy | Should -BeLessOrEqual 0.05
    }

    It 'names a term that a snapshot cannot support' {
        $kept = $data | Select-Visibility -EndTime 1min | New-DirtyBeamSet @grid -Basis $basis | Invoke-Orthogonalize -WarningVariable warnings 3>$null
        $kept.TermNames | Should -Be 'constant'
        "$warnings" | Should -BeLike '*time Cosine 1*'
    }

    It 'gives the curve of a source that is piped in' {
        $curve = $result | Find-VariableSource | Select-Object -First 1 | Get-LightCurve $result
        $curve | Should -HaveCount $data.IntegrationCount
        [double]::Hypot($curve[0].Flux - 1.5, $curve[-1].Flux - 0.5) | Should -BeLessThan 0.005
    }

    It 'leaves a steady sky once its variable part is removed' {
        $steady = $result | Remove-CleanModel -Part Variable | Invoke-HogbomClean @grid -Iterations 300
        $steady.NoiseJy | Should -BeLessThan (($beams | Invoke-HogbomClean -Iterations 300).NoiseJy / 100)
    }
}

Describe 'A mask' {
    It 'of <Form> holds the components' -ForEach @(
        @{ Form = 'angles'; Mask = '0.15arcsec', '50mas', '0.25arcsec', '150mas' }
        @{ Form = 'angles in one string'; Mask = '0.25arcsec,150mas,0.15arcsec,50mas' }
        @{ Form = 'pixels'; Mask = 39, 69, 49, 79 }
    ) {
        $components = @($beams | Invoke-MultiBeamClean -Iterations 100 -Mask $Mask | Get-CleanComponent)
        $components[0].X, $components[0].Y | Should -Be 44, 74
        $components.Where{ $_.X -notin 39..49 -or $_.Y -notin 69..79 } | Should -BeNullOrEmpty
    }

    It 'in a FITS file allows only its pixels that are not zero' {
        ($beams | Invoke-HogbomClean -Iterations 1).ModelImage | Export-FitsImage mask.fits
        $components = @($beams | Invoke-MultiBeamClean -Iterations 100 -Mask mask.fits | Get-CleanComponent)
        $components.X + $components.Y | Should -Be (44 + 74)
        { $data | Invoke-HogbomClean -Size 64 -Cell 10mas -Mask mask.fits -ErrorAction Stop } | Should -Throw -ErrorId 'GridMismatch,*'
    }
}

Describe 'The Image formulation from files' {
    BeforeAll { $beams | Export-DirtyBeamSet -Prefix set }

    It 'recovers both terms from an exported set' {
        $fromFiles = New-DirtyBeamSet -DirtyImage set-dirty.fits -Beam set-beam*.fits | Invoke-MultiBeamClean -Iterations 300
        $fromFiles.Formulation | Should -Be 'Image'
        $variable, $steady = $fromFiles | Get-CleanComponent | Select-Object -First 2
        [double]::Hypot($variable.Coefficients[0] - 1, $variable.Coefficients[1] - 0.5) | Should -BeLessThan 0.01
        [double]::Hypot($steady.Coefficients[0] - 0.5, $steady.Coefficients[1]) | Should -BeLessThan 0.01
        { $fromFiles | Get-LightCurve -ErrorAction Stop } | Should -Throw -ErrorId 'NoBasis,*'
    }

    It 'refuses a beam with another <Fault>' -ForEach @(
        @{ Fault = 'cell'; Size = 128; Cell = '8mas'; Centre = '180deg 40deg'; Message = '*cell is 8*mas*' }
        @{ Fault = 'size'; Size = 96; Cell = '10mas'; Centre = '180deg 40deg'; Message = '*96 x 96*128 x 128*' }
        @{ Fault = 'centre'; Size = 128; Cell = '10mas'; Centre = '180deg 40.01deg'; Message = '*centred on*' }
    ) {
        $other = $data | Select-Visibility -PhaseCentre $Centre | New-DirtyBeamSet -Size $Size -Cell $Cell
        { New-DirtyBeamSet -DirtyImage set-dirty.fits -Beam $other.MeanBeam -ErrorAction Stop } | Should -Throw $Message -ErrorId 'GridMismatch,*'
    }

    It 'refuses beams in the wrong order' {
        { New-DirtyBeamSet -DirtyImage set-dirty.fits -Beam set-beam001.fits, set-beam000.fits -ErrorAction Stop } | Should -Throw -ErrorId 'NotABeam,*'
    }
}

Describe 'A bad parameter' {
    It 'is explained in <Command>' -ForEach @(
        @{ Command = { $data | New-DirtyBeamSet -Cell 10 }; Message = '*mas*' }
        @{ Command = { $data | New-DirtyBeamSet -Cell 3mJy }; Message = '*arcsec*' }
        @{ Command = { $data | New-DirtyBeamSet -Cell '-1mas' }; Message = '*above zero*' }
        @{ Command = { $data | New-DirtyBeamSet -Weighting Uniform -Robust 0 }; Message = '*Briggs*' }
        @{ Command = { $beams | Invoke-MultiBeamClean -Size 64 }; Message = '*already has*' }
        @{ Command = { $beams | Invoke-MultiBeamClean -Gain 2 }; Message = '*Gain*' }
        @{ Command = { $beams | Invoke-MultiBeamClean -Mask 1, 2, 3 }; Message = '*two corners*' }
        @{ Command = { $beams | Invoke-MultiBeamClean -Mask 500, 500, 600, 600 }; Message = '*allows no pixel*' }
        @{ Command = { $beams | Export-CleanResult -Prefix early }; Message = '*Invoke-MultiBeamClean first*' }
        @{ Command = { $data | Invoke-Orthogonalize }; Message = '*New-DirtyBeamSet first*' }
        @{ Command = { New-BasisSet -Time 2 }; Message = '*-TimeOrder*' }
        @{ Command = { New-BasisSet -Frequency 2 }; Message = '*-FrequencyOrder*' }
        @{ Command = { $data | New-DirtyBeamSet -Weighting 0 }; Message = '*-Robust*' }
        @{ Command = { $result | Get-SkyImage 1 }; Message = '*-Term*' }
        @{ Command = { New-BasisSet -TimeOrder 200 -FrequencyOrder 9 }; Message = '*Lower the orders*' }
        @{ Command = { $result | Get-LightCurve -East 5arcsec }; Message = '*outside the image*' }
        @{ Command = { $result | Get-LightCurve -Frequency 1GHz }; Message = '*outside the observed band*' }
        @{ Command = { $result | Get-LightCurve -Interval 10s }; Message = '*sec*' }
        @{ Command = { $result | Get-SkyImage -Term 2 }; Message = '*terms 0 to 1*' }
        @{ Command = { $result | Get-SkyImage -Time 2day }; Message = '*outside the observation*' }
        @{ Command = { $result | Get-SkyImage SpectralIndex }; Message = '*FrequencyOrder*' }
        @{ Command = { $result | Export-CleanResult -Prefix out/ }; Message = '*names a folder*' }
    ) {
        { $ErrorActionPreference = 'Stop'; & $Command } | Should -Throw $Message
    }
}

Describe 'The session' {
    It 'can stop a clean that would not end, and clean the same beams again' {
        $noisy = New-SimulatedVisibility ($scenario + @{ noiseJy = 1 }) | New-DirtyBeamSet @grid -Basis $basis
        $before = $noisy | Invoke-MultiBeamClean -Iterations 20
        $shell = [powershell]::Create().AddScript({
                param([string] $Manifest, [object] $Beams)
                Import-Module $Manifest
                $Beams | Invoke-MultiBeamClean -Gain 1e-6 -Iterations ([int]::MaxValue) -Verbose
            }).AddArgument($ModuleManifest).AddArgument($noisy)
        $running = $shell.BeginInvoke()
        while (-not $running.IsCompleted -and -not ($shell.Streams.Verbose.Count -and "$($shell.Streams.Verbose[$shell.Streams.Verbose.Count - 1])" -like 'Major cycle*')) {
            Start-Sleep -Milliseconds 20
        }

        # The wait only keeps a fault from hanging the suite.
        $shell.BeginStop($null, $null).AsyncWaitHandle.WaitOne(30000) | Should -BeTrue
        $shell.InvocationStateInfo.State | Should -Be 'Stopped'
        $shell.Streams.Error | Should -BeNullOrEmpty
        $shell.Dispose()
        Get-LargestDifference $before.RestoredImage ($noisy | Invoke-MultiBeamClean -Iterations 20).RestoredImage | Should -Be 0
    }

    It 'may have a decimal comma' {
        $culture, [cultureinfo]::CurrentCulture = [cultureinfo]::CurrentCulture, 'de-DE'
        try {
            (0.5).ToString() | Should -Be '0,5'
            $data | Get-LightCurve -East 0.2arcsec -North 0.1arcsec | Export-Csv comma.csv -UseCulture
            $clean = { $data | Invoke-MultiBeamClean -Basis (New-BasisSet -LightCurve comma.csv) -Size 128 -Cell 0.01arcsec -Threshold 0.05Jy -Mask '0.1arcsec,0.05arcsec,0.3arcsec,0.15arcsec' }
            & $clean | Export-CleanResult -Prefix comma
        }
        finally {
            [cultureinfo]::CurrentCulture = $culture
        }

        $image = Import-FitsImage comma-image.fits
        [Math]::Round($image.Cell.Arcsec, 9) | Should -Be 0.01
        ($image | Measure-SkyImage).PeakEastArcsec | Should -Be 0.2
        Get-LargestDifference $image (& $clean).RestoredImage | Should -Be 0
    }

    It 'may clean one beam set in several threads at once' {
        $alone = $beams | Invoke-MultiBeamClean -Iterations 100 -ThrottleLimit 1
        $curves = 1..3 | ForEach-Object -Parallel {
            Import-Module $using:ModuleManifest
            $own = $using:data | New-DirtyBeamSet -Size 128 -Cell 10mas -Basis $using:basis -Weighting Uniform | Invoke-Orthogonalize
            $each = $own, $using:beams | Invoke-MultiBeamClean -Iterations 100 -ThrottleLimit 1
            $each[1] | Export-CleanResult -Prefix "parallel$_"
            ($each[0] | Get-LightCurve -East 0.2arcsec -North 0.1arcsec)[0]
        }
        $curves | Should -HaveCount 3
        $firstJy = ($alone | Get-LightCurve -East 0.2arcsec -North 0.1arcsec)[0].Flux
        foreach ($run in 1..3) {
            [Math]::Abs($curves[$run - 1].Flux - $firstJy) | Should -BeLessThan 1e-5
            Get-LargestDifference $alone.RestoredImage (Import-FitsImage "parallel$run-image.fits") | Should -Be 0
        }
    }
}
