BeforeDiscovery { . "$PSScriptRoot/Setup.ps1" }

BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    . "$PSScriptRoot/TwoSources.ps1"
}

Describe 'A null or empty argument' {
    It 'stops the clean when New-BasisSet has failed' {
        $basis = New-BasisSet -LightCurve "$TestDrive/missing.csv" -ErrorAction Ignore
        { $Data | Invoke-MultiBeamClean -Basis $basis } | Should -Throw '*-Basis is null*'
    }

    It 'is refused by every optional parameter of <_>' -ForEach (Get-Command -Module MultiBeamClean).Name {
        $command = Get-Command $_
        $set = $command.ParameterSets | Sort-Object IsDefault -Descending -Stable | Select-Object -First 1
        $needed = @{}
        $set.Parameters.Where{ $_.IsMandatory -and -not $_.ValueFromPipeline }.ForEach{ $needed[$_.Name] = 'x.csv' }
        function Start-Only([hashtable] $Arguments) { { & $command @Arguments }.GetSteppablePipeline().Begin($true) }
        { Start-Only $needed } | Should -Not -Throw
        $optional = $set.Parameters.Where{
            -not $_.IsMandatory -and $_.ParameterType -ne [switch] -and $command.ImplementingType.GetProperty($_.Name)
        }
        foreach ($name in $optional.Name) {
            { Start-Only ($needed + @{ $name = $null }) } | Should -Throw "*$name*"
        }
    }

    It 'is refused as <_>' -ForEach @(
        "Import-Visibility x.ms -Field ''"
        '$Data | Select-Visibility -ExcludeAntenna @()'
        '$Data | Get-LightCurve -Position $Flare, $null'
    ) {
        $line = $_
        { Invoke-Expression $line } | Should -Throw '*empty*'
    }

    It 'may be an empty list of places to leave out' {
        ($Result | Measure-SkyImage -Exclude @()).PixelCount | Should -Be (128 * 128)
    }
}

Describe 'A wrong object in the pipeline' {
    It 'is explained: <Line>' -ForEach @(
        @{ Line = '$Result | Export-FitsImage $path'; Message = 'SkyImage, not a CleanResult*Get-SkyImage' }
        @{ Line = '$Data | Save-CleanResult $path'; Message = 'CleanResult, not a VisibilitySet*Invoke-MultiBeamClean' }
        @{ Line = '$Flare | Export-CleanReport x.html'; Message = 'not a VariableSource*Invoke-MultiBeamClean' }
        @{ Line = '$Data | Export-DynamicSpectrum $path'; Message = 'not a VisibilitySet*Get-DynamicSpectrum' }
        @{ Line = '$Result | Export-SourceTable $path'; Message = 'not a CleanResult*Find-VariableSource' }
        @{ Line = '$Result | New-DirtyBeamSet'; Message = 'VisibilitySet, not a CleanResult*Import-Visibility' }
        @{ Line = '$Result | Import-CleanResult'; Message = 'name of a file*not a CleanResult' }
        @{ Line = '"obs.ms" | Get-LightCurve'; Message = 'not a String*Import-Visibility' }
    ) {
        $path, $ErrorActionPreference = "$TestDrive/x.fits", 'Stop'
        { Invoke-Expression $Line } | Should -Throw "*$Message*"
    }
}

Describe 'An output that cannot be written' {
    BeforeAll { Set-Content "$TestDrive/taken-image.fits" 'mine' }

    It 'says how to keep the result, and that works' {
        $Result | Export-CleanResult -Prefix "$TestDrive/taken" -ErrorAction SilentlyContinue
        "$($global:Error[0])" | Should -Match ([regex]::Escape('$result = $Error[0].TargetObject'))
        [object]::ReferenceEquals($global:Error[0].TargetObject, $Result) | Should -BeTrue
    }

    It 'is found beforehand: <Id>' -ForEach @(
        @{ Name = 'taken-image.fits'; Id = 'OutputExists' }
        @{ Name = 'taken-image.fits/new/x.fits'; Id = 'CannotWrite' }
        @{ Name = '.'; Id = 'OutputIsFolder' }
    ) {
        { Assert-OutputPath "$TestDrive/$Name" -ErrorAction Stop } | Should -Throw -ErrorId "$Id,*"
    }

    It 'is told from one that can, without a trace' {
        Assert-OutputPath "$TestDrive/new/x.fits", "$TestDrive/taken-image.fits" -Force -ErrorAction Stop
        (Get-ChildItem $TestDrive -Force).Name | Should -Be 'taken-image.fits'
    }
}
