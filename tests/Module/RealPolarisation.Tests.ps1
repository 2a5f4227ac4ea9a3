BeforeDiscovery { . "$PSScriptRoot/Setup.ps1" }

Describe '3C 111 at 43 GHz, under the beam of the observers' -Skip:(-not $SharedData) {
    BeforeAll {
        . "$PSScriptRoot/Setup.ps1"
        $sets = Import-Visibility "$SharedData/vlba-3c111-43ghz.uvfits" -Stokes I, Q, U
        $options = @{ RestoringBeam = '0.489mas', '0.261mas', '-25.7deg'; Size = 256; WarningAction = 'Ignore' }
        $i, $q, $u = ($sets | Invoke-MultiBeamClean @options).RestoredImage
    }

    It 'has their I and U' {
        [Math]::Abs(($i | Measure-SkyImage).Peak / 1.312 - 1) | Should -BeLessThan 0.05
        [Math]::Abs($u.GetValue('0.98mas', '0.58mas') - 0.0323) | Should -BeLessThan 0.003
    }

    # Their map has -9.3 mJy/beam at the first place. These are the values of a Högbom clean by direct sums, with
    # natural weights, which passes -9.3 within its first ten components and then settles.
    It 'has the Q of an independent clean' {
        [Math]::Abs($q.GetValue('0.78mas', '0.48mas') + 0.0046) | Should -BeLessThan 0.002
        [Math]::Abs($q.GetValue('0.53mas', '0.33mas') + 0.0131) | Should -BeLessThan 0.003
    }
}
