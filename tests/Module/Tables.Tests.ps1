BeforeDiscovery {
    . "$PSScriptRoot/Setup.ps1"
    . "$PSScriptRoot/Judges.ps1"
}

BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    . "$PSScriptRoot/Judges.ps1"
    . "$PSScriptRoot/TwoSources.ps1"
    $awkward = '=1+1', '#a, "b" <c> & {d}; é', "two`nlines"
    $rows = @{
        sources = @($Flare)
        components = @($Result | Get-CleanComponent)
        curve = @($Flare | Get-LightCurve $Result -Measured)
        empty = @()
        own = 0..2 | ForEach-Object {
            [pscustomobject]@{
                Mjd = 60000.5 + $_; Name = $awkward[$_]; PhaseDegrees = -1.5; EastArcsecPerHour = 0.25; Count = $_
                IsGood = $_ -eq 1; Width = [MultiBeamClean.Sky.Angle] '2arcsec'; Gap = $_ ? 1.5 : [double]::NaN
                RaDegrees = 10.5 + $_; DecDegrees = -20.25
            }
        }
    }

    function Export-All([string] $Folder) {
        foreach ($name in $rows.Keys) {
            foreach ($ending in 'ecsv', 'vot', 'fits', 'csv', 'reg', 'crtf') {
                $rows[$name] | Export-SourceTable "$Folder/$name.$ending" -PassThru -ErrorAction Stop 3>$null
            }
        }
    }

    $files = Export-All $TestDrive
}

Describe 'astropy' -Skip:(Test-JudgeMissing -PythonModule astropy, regions) {
    BeforeAll {
        $read = Invoke-Judge $Python (@('-B', "$PSScriptRoot/read_tables.py") + $files.FullName) |
            ConvertFrom-Json -AsHashtable -DateKind String
    }

    It 'reads every digit of <_>' -ForEach 'ecsv', 'vot', 'fits', 'csv' {
        $read["$TestDrive/sources.$_"].columns.RaDegrees | Should -Be $Flare.RaDegrees
        $read["$TestDrive/sources.$_"].columns.Shape | Should -Be $Flare.Shape
        $components = $read["$TestDrive/components.$_"].columns
        $components.FluxJy | Should -Be $rows.components.FluxJy
        $components.Keys | Should -Not -Contain 'Coefficients'
        $curve = $read["$TestDrive/curve.$_"]
        $curve.columns[$_ -eq 'csv' ? 'FluxJy' : 'Flux'] | Should -Be $rows.curve.Flux
        [Math]::Abs($curve.columns.DecDegrees[5] - $Flare.DecDegrees) | Should -BeLessThan 1e-12
        [Math]::Abs($curve.mjd[5] - $rows.curve[5].Mjd) * 86400 | Should -BeLessThan 0.001
        $read["$TestDrive/empty.$_"].columns.Keys | Should -Be @($read["$TestDrive/sources.$_"].columns.Keys)
    }

    It 'finds the units in <_>' -ForEach 'ecsv', 'vot', 'fits' {
        $read["$TestDrive/sources.$_"].units['EastArcsec', 'RaDegrees', 'MeanFluxJy', 'Significance'] |
            Should -Be 'arcsec', 'deg', 'Jy', ''
        $read["$TestDrive/curve.$_"].units['Mjd', 'Flux', 'Error'] | Should -Be 'd', 'Jy', 'Jy'
        $read["$TestDrive/own.$_"].units['PhaseDegrees', 'EastArcsecPerHour', 'WidthArcsec'] |
            Should -Be 'deg', 'arcsec / h', 'arcsec'
    }

    It 'finds rows of any kind in <_>, with their text as text' -ForEach 'ecsv', 'vot', 'fits', 'csv' {
        $own = $read["$TestDrive/own.$_"]
        $own.mjd | Should -Be 60000.5, 60001.5, 60002.5
        $own.columns['Count'] | Should -Be 0, 1, 2
        $own.columns.Gap | Should -Be $null, 1.5, 1.5
        "$($own.columns.IsGood)" | Should -Be 'False True False'
        $own.columns.Name | Should -Be @(
            $_ -eq 'csv' ? "'=1+1" : '=1+1'
            $_ -eq 'fits' ? $awkward[1].Replace('é', '\u00E9') : $awkward[1]
            'two\u000Alines'
        )
    }

    It 'finds the sources in <_>' -ForEach 'reg', 'crtf' {
        $region = $read["$TestDrive/sources.$_"][0]
        [Math]::Abs($region.ra - $Flare.RaDegrees) + [Math]::Abs($region.dec - $Flare.DecDegrees) |
            Should -BeLessThan 1e-9
        [Math]::Abs($region.radius - $Result.RestoringBeam.Major.Arcsec) | Should -BeLessThan 1e-6
        $region.frame | Should -Be $Result.RestoredImage.Metadata.Frame
        $read["$TestDrive/curve.$_"].Count | Should -Be 1
        $read["$TestDrive/own.$_"].ra | Should -Be 10.5, 11.5, 12.5
    }
}

Describe 'Export-SourceTable' {
    It 'passes fitsverify' -Skip:(Test-JudgeMissing fitsverify) {
        Invoke-Judge fitsverify (@('-q') + $files.Where{ $_.Extension -eq '.fits' }.FullName) |
            Should -Match 'verification OK'
    }

    It 'writes the same bytes under <_>' -ForEach 'de-DE', 'ar-SA' {
        $culture, [cultureinfo]::CurrentCulture = [cultureinfo]::CurrentCulture, $_
        try {
            $again = Export-All "$TestDrive/$_"
        }
        finally {
            [cultureinfo]::CurrentCulture = $culture
        }

        ($again | Get-FileHash).Hash | Should -Be ($files | Get-FileHash).Hash
    }

    It 'writes positions that -Position reads from <_>' -ForEach 'ecsv', 'vot', 'fits', 'csv', 'reg', 'crtf' {
        $found = ($Data | Get-DynamicSpectrum -Position "$TestDrive/sources.$_").Direction
        [Math]::Abs($found.RaDegrees - $Flare.RaDegrees) + [Math]::Abs($found.DecDegrees - $Flare.DecDegrees) |
            Should -BeLessThan 1e-9
    }

    It 'writes one curve that New-BasisSet reads from <_>' -ForEach 'ecsv', 'csv' {
        (New-BasisSet -LightCurve "$TestDrive/curve.$_" -ErrorAction Stop).LightCurves.Count | Should -Be 1
    }

    It 'refuses <Message>' -ForEach @(
        @{ Name = 'x.xls'; Kinds = 'curve'; Message = 'End it in .ecsv' }
        @{ Name = 'x.vot'; Kinds = 'curve', 'sources'; Message = 'a LightCurvePoint and a VariableSource' }
        @{ Name = 'curve.vot'; Kinds = 'curve'; Message = 'Use -Force' }
    ) {
        { $rows[$Kinds] | Export-SourceTable "$TestDrive/$Name" -ErrorAction Stop } | Should -Throw "*$Message*"
    }
}
