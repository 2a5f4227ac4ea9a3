BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    $scenario = @{
        array = 'merlin'; declinationDeg = 40; hourAngle = -6, 6; integrationSeconds = 600; noiseJy = 0.02
        firstChannelHz = 5.25e9; channelWidthHz = 500e6; channels = 4
        sources = @(
            @{ fluxJy = 1; eastArcsec = -0.113 }
            @{ eastArcsec = 0.12; northArcsec = 0.11; fluxJy = 0.8; lightCurve = @{ kind = 'flare'; height = 3; centre = 0.45; width = 0.15 }; spectralIndex = -0.7 }
        )
    }
    New-SimulatedVisibility $scenario | Export-Visibility "$TestDrive/obs.uvfits"
    $set = Import-Visibility "$TestDrive/obs.uvfits"
    $grid = @{ Size = 64; Cell = '10mas' }
    $place = @{ East = '0.12arcsec'; North = '0.11arcsec' }
    $basis = New-BasisSet -Time Cosine -TimeOrder 3 -FrequencyOrder 1

    function Get-Product([MultiBeamClean.Deconvolution.CleanResult] $Result) {
        $images = @($Result | Get-SkyImage Restored, Residual, Model, Dirty, SpectralIndex, SpectralIndexError, Variability) + ($Result | Get-SkyImage -Term 1) + ($Result | Get-SkyImage -Time 60000.1 -Frequency 6.5GHz)
        @(
            $images.ForEach{ $_.ToArray() -join ' '; $_.Geometry; $_.Metadata }
            $Result | Get-LightCurve @place
            $Result | Get-LightCurve @place -Measured
            $Result | Find-VariableSource
            $Result | Get-CleanComponent
            $Result | Select-Object StopReason, History, Choices, TermNames, Basis, Formulation
        ) | ConvertTo-Json -Depth 6
    }
}

Describe 'Save-CleanResult and Import-CleanResult' {
    It 'keep every product of <Name>, and clean further alike' -ForEach @(
        @{ Name = 'an unattended clean'; Options = { @{} } }
        @{ Name = 'a fixed basis in the Image formulation'; Options = { @{ Basis = $basis; Formulation = 'Image'; Iterations = 60 } } }
        @{ Name = 'a refined curve'; Options = { @{ Basis = New-BasisSet -LightCurve ($set | Get-LightCurve @place) -FrequencyOrder 1; Iterations = 60 } } }
    ) {
        $options = & $Options
        $result = $set | Invoke-MultiBeamClean @grid @options
        $file = $result | Save-CleanResult "$TestDrive/result.fits" -Force -PassThru
        $loaded = $file | Import-CleanResult -Visibility (Import-Visibility "$TestDrive/obs.uvfits")
        Get-Product $loaded | Should -BeExactly (Get-Product $result)
        ($loaded | Invoke-MultiBeamClean -Iterations 20).RestoredImage.ToArray() -join ' ' | Should -Be (($result | Invoke-MultiBeamClean -Iterations 20).RestoredImage.ToArray() -join ' ')

        # Saving again loses nothing either: not the fingerprint, nor the pipeline.
        Import-CleanResult $file | Save-CleanResult "$TestDrive/again.fits" -Force
        (Get-FileHash "$TestDrive/again.fits").Hash | Should -Be (Get-FileHash $file).Hash
        [IO.File]::ReadAllText($file) | Should -Match 'Import-Visibility'
    }

    It 'refuses visibilities with <Fault>' -ForEach @(
        @{ Fault = 'other values'; Change = @{ seed = 5 } }
        @{ Fault = 'Stokes V'; Change = @{ stokes = 'V' } }
        @{ Fault = 'the phase centre'; Change = @{ rightAscensionDeg = 180.001 } }
        @{ Fault = '72 integrations'; Change = @{ date = 60001 } }
    ) {
        $set | Invoke-HogbomClean @grid -Iterations 0 | Save-CleanResult "$TestDrive/plain.fits" -Force
        (Import-CleanResult "$TestDrive/plain.fits" -Visibility (New-SimulatedVisibility $scenario)).Visibilities | Should -Not -BeNullOrEmpty
        { Import-CleanResult "$TestDrive/plain.fits" -Visibility (New-SimulatedVisibility ($scenario + $Change)) -ErrorAction Stop } | Should -Throw "*which have $Fault*"
    }

    It 'never writes over its input' {
        { $set | Invoke-HogbomClean @grid -Iterations 0 | Save-CleanResult "$TestDrive/obs.uvfits" -Force -ErrorAction Stop } | Should -Throw -ErrorId 'OutputIsInput*'
        { $set | Invoke-HogbomClean @grid -Checkpoint "$TestDrive/obs.uvfits" -Force -ErrorAction Stop } | Should -Throw -ErrorId 'OutputIsInput*'
    }
}

Describe '-Checkpoint' {
    BeforeEach {
        $path = "$TestDrive/$(New-Guid).fits"
        $clean = $grid + @{ Checkpoint = $path; ErrorAction = 'Stop' }
    }

    It 'goes deeper when asked, and starts afresh with -Force' {
        $first = $set | Invoke-HogbomClean @clean -Iterations 30
        $deeper = $set | Invoke-HogbomClean @clean -Iterations 70
        $deeper.History.Iterations | Should -Contain $first.Iterations
        (Import-CleanResult $path).Iterations | Should -Be 70
        $null = $set | Invoke-HogbomClean @clean -Iterations 10 -WarningVariable warned -WarningAction SilentlyContinue
        $warned | Should -BeLike '*already deeper*'
        ($set | Invoke-HogbomClean @clean -Iterations 10 -Force).Iterations | Should -Be 10
    }

    It 'refuses the checkpoint of <Fault>, and leaves it' -ForEach @(
        @{ Fault = 'other gains'; Change = @{ Gain = 0.2 } }
        @{ Fault = 'other data, weights'; Change = @{ Weighting = 'Uniform' } }
        @{ Fault = 'another kind of clean'; Change = @{ Formulation = 'Image' } }
    ) {
        $null = $set | Invoke-MultiBeamClean @clean -Basis $basis -Iterations 5
        $before = (Get-FileHash $path).Hash
        { $set | Invoke-MultiBeamClean @clean @Change -Basis $basis -Iterations 5 } | Should -Throw "*made with $Fault*"
        (Get-FileHash $path).Hash | Should -Be $before
    }

    It 'refuses the checkpoint of another light curve' {
        $null = $set | Invoke-MultiBeamClean @clean -Basis (New-BasisSet -LightCurve ($set | Get-LightCurve @place)) -Iterations 5
        { $set | Invoke-MultiBeamClean @clean -Basis (New-BasisSet -LightCurve ($set | Get-LightCurve)) -Iterations 5 } | Should -Throw '*other light curves*'
    }

    It 'keeps files that are not checkpoints' {
        'notes' | Set-Content $path
        { $set | Invoke-HogbomClean @clean } | Should -Throw -ErrorId 'OutputExists*'
        Get-Content $path | Should -Be 'notes'
        $set | Invoke-HogbomClean @grid -Iterations 5 | Save-CleanResult $path -Force
        { $set | Invoke-HogbomClean @clean -Iterations 9 } | Should -Throw '*a saved result, not a checkpoint*'
    }

    It 'gives each object of a pipeline its own file' {
        $null = $set, $set | Invoke-HogbomClean @grid -Iterations 1 -Checkpoint { "$path.d/$(New-Guid)" }
        Get-ChildItem "$path.d" | Should -HaveCount 2
        { $set, $set | Invoke-HogbomClean @clean -Iterations 1 -Force } | Should -Throw '*earlier object*'
    }
}
