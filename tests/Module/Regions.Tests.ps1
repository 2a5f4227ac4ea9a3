BeforeDiscovery {
    . "$PSScriptRoot/Setup.ps1"
    . "$PSScriptRoot/Judges.ps1"
}

BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    . "$PSScriptRoot/Judges.ps1"
    . "$PSScriptRoot/TwoSources.ps1"
    $beams = $Data | New-DirtyBeamSet -Size 128 -Cell 12mas -WarningAction Ignore

    # Gives the sources that a clean within these regions finds: the core, the flare or both.
    function Get-Cleaned([string] $Name, [string[]] $Lines) {
        Set-Content "$TestDrive/$Name" $Lines
        $cleaned = $beams | Invoke-HogbomClean -Iterations 60 -Mask "$TestDrive/$Name" -ErrorAction Stop 3>$null
        $found = $cleaned | Get-CleanComponent
        if ($found.Where{ [double]::Hypot($_.EastArcsec, $_.NorthArcsec) -lt 0.03 }) { 'core' }
        if ($found.Where{ [double]::Hypot($_.EastArcsec - 0.42, $_.NorthArcsec - 0.31) -lt 0.03 }) { 'flare' }
    }
}

Describe 'A mask from a region file' {
    It 'holds the pixels that astropy regions holds' -Skip:(Test-JudgeMissing -PythonModule regions) {
        $beams.DirtyImage | Export-FitsImage "$TestDrive/image.fits"
        $null = Invoke-Judge $Python '-B', "$PSScriptRoot/region_masks.py", write, $TestDrive
        foreach ($file in Get-ChildItem "$TestDrive/*.reg", "$TestDrive/*.crtf") {
            $beams | Invoke-HogbomClean -Iterations 1 -Mask $file -ErrorAction Stop 3>$null |
                Save-CleanResult "$file.fits"
        }

        $counts = Invoke-Judge $Python '-B', "$PSScriptRoot/region_masks.py", compare, $TestDrive |
            ConvertFrom-Json -AsHashtable
        $counts.Count | Should -Be 30
        foreach ($name in $counts.Keys) {
            $inside, $differing = $counts[$name]
            $inside | Should -BeGreaterThan 300
            $differing | Should -Be 0 -Because $name
        }
    }

    It 'reads <Name>' -ForEach @(
        @{ Name = 'hours.reg'; Found = 'core';
            Lines = 'global color=green', 'fk5; circle(12:00:00,+40:00:00,0.1") # text={a;b}' }
        @{ Name = 'spaces.reg'; Found = 'core'; Lines = 'j2000', 'box 12h00m00s 40d00m00s .2" .2"', 'line 1 2 3 4' }
        @{ Name = 'cut.reg'; Found = 'flare'; Lines = 'fk5', '-circle(180,40,0.1")', 'circle(180,40,1")' }
        @{ Name = 'outside.reg'; Found = 'flare'; Lines = 'image', '-circle(65,65,9)' }
        @{ Name = 'point.reg'; Found = 'core'; Lines = 'point(65,65) # point=x' }
        @{ Name = 'casa.txt'; Found = 'core';
            Lines = '#CRTFv0', 'circle [[12:00:00.0, +040.00.00.0], 9pix] coord=J2000, corr=[I]' }
        @{ Name = 'pixels.crtf'; Found = 'flare';
            Lines = 'box[[20pix, 80pix], [40pix, 100pix]]', 'ann circle[[64pix, 64pix], 5pix]' }
        @{ Name = 'order.crtf'; Found = 'core', 'flare';
            Lines = '-circle[[64pix, 64pix], 9pix]', 'circle[[64pix, 64pix], 1arcsec]' }
    ) {
        Get-Cleaned $Name $Lines | Should -Be $Found
    }

    It 'is refused with its line: <Message>' -ForEach @(
        @{ Name = 'a.reg'; Lines = 'ecliptic', 'circle(1,2,3)'; Message = "line 1: 'ecliptic'" }
        @{ Name = 'a.reg'; Lines = 'fk5', 'panda(1,2,0,360,4,1,2,1)'; Message = "line 2: 'panda'" }
        @{ Name = 'a.reg'; Lines = 'fk5', 'circle(180,40,big)'; Message = "line 2: 'big'" }
        @{ Name = 'a.reg'; Lines = 'fk5'; Message = 'no regions' }
        @{ Name = 'a.crtf'; Lines = 'circle[[12:00:00, +40:00:00], 1arcsec]'; Message = 'line 1: *as hours' }
    ) {
        { Get-Cleaned $Name $Lines } | Should -Throw "*${Name}: *$Message*"
    }

    It 'can be one that Export-SourceTable wrote as <_>' -ForEach 'own.reg', 'own.crtf' {
        $Flare | Export-SourceTable "$TestDrive/$_"
        Get-Cleaned $_ (Get-Content "$TestDrive/$_") | Should -Be 'flare'
    }
}
