BeforeDiscovery {
    . "$PSScriptRoot/Release/Cleans.ps1"
    $kinds = $ReleaseKinds.ForEach{ @{ Kind = $_ } }
}

BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    . "$PSScriptRoot/Release/Cleans.ps1"
    $folder = "$TestDrive/release"
    Expand-Archive -LiteralPath "$PSScriptRoot/Release/saved-0.1.zip" $folder

    function Get-Released([string] $Name) {
        Get-Content -LiteralPath "$folder/$Name.json" | ConvertFrom-Json -AsHashtable
    }

    # The largest difference, as a share of the largest value that was expected.
    function Get-Difference([double[]] $Expected, [double[]] $Found) {
        $largest, $peak = 0.0, 1e-30
        for ($at = 0; $at -lt $Expected.Count; $at++) {
            $largest = [Math]::Max($largest, [Math]::Abs($Expected[$at] - $Found[$at]))
            $peak = [Math]::Max($peak, [Math]::Abs($Expected[$at]))
        }

        $Expected.Count -eq $Found.Count ? $largest / $peak : [double]::PositiveInfinity
    }

    function Assert-Released([string] $Name, [MultiBeamClean.Deconvolution.CleanResult] $Result) {
        $expected, $found = (Get-Released $Name), (Get-ReleaseValue $Result)
        $found.Keys | Should -Be $expected.Keys
        $changed = foreach ($key in $expected.Keys) {
            $difference = Get-Difference $expected[$key] $found[$key]
            if (-not ($difference -lt 1e-5)) { "$key by $difference" }
        }
        $changed -join ', ' | Should -BeNullOrEmpty
    }
}

Describe 'What release 0.1 saved of a clean that is <Kind>' -ForEach $kinds {
    It 'opens as a <_> with the values that the release gave' -ForEach 'result', 'midway' {
        Assert-Released "$Kind-$_" (Import-CleanResult "$folder/$Kind-$_.fits")
    }

    It 'is saved again with nothing lost' {
        Import-CleanResult "$folder/$Kind-result.fits" | Save-CleanResult "$TestDrive/$Kind-again.fits"
        Assert-Released "$Kind-result" (Import-CleanResult "$TestDrive/$Kind-again.fits")
    }

    It 'is the answer when its checkpoint is finished' {
        $before = (Get-FileHash "$folder/$Kind-finished.fits").Hash
        Assert-Released "$Kind-result" (Invoke-ReleaseClean $folder $Kind "$folder/$Kind-finished.fits")
        (Get-FileHash "$folder/$Kind-finished.fits").Hash | Should -Be $before
    }

    It 'resumes from the middle, and ends where the release did' {
        Copy-Item "$folder/$Kind-midway.fits" "$TestDrive/$Kind-resumed.fits"
        $result = Invoke-ReleaseClean $folder $Kind "$TestDrive/$Kind-resumed.fits"
        $midway, $final = (Get-Released "$Kind-midway"), (Get-Released "$Kind-result")
        $result.History.Iterations | Select-Object -First $midway.History.Count | Should -Be $midway.History
        $result.Iterations | Should -BeGreaterThan $midway.History[-1]

        # The unattended clean takes other steps than it did, and agrees within the noise.
        $tolerance = $Kind -eq 'unattended' ? 0.01 : 1e-3
        Get-Difference $final.Restored $result.RestoredImage.ToArray() | Should -BeLessThan $tolerance
        if ($Kind -eq 'unattended') {
            $result | Find-VariableSource | Should -HaveCount 1
        }
    }
}

Describe 'A result of release 0.1 that is <Kind>' -ForEach $kinds.Where{ $_.Kind -ne 'images' } {
    It 'attaches to its visibilities alone, and is cleaned further' {
        $path = "$folder/$Kind-result.fits"
        $result = Import-CleanResult $path -Visibility (Import-ReleaseData $folder $Kind) -ErrorAction Stop
        Assert-Released "$Kind-result" $result
        ($result | Invoke-MultiBeamClean -Iterations 20 -ErrorAction Stop).Iterations |
            Should -BeGreaterThan $result.Iterations
        $other = Import-ReleaseData $folder $Kind | Add-SimulatedSource @{ fluxJy = 0.01 }
        { Import-CleanResult $path -Visibility $other -ErrorAction Stop } | Should -Throw '*which have*'
    }
}
