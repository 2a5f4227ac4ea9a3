BeforeDiscovery { . "$PSScriptRoot/Setup.ps1" }

BeforeAll {
    . "$PSScriptRoot/Setup.ps1"

    function Add-Link([string] $Name, [string] $Target) {
        $null = [IO.File]::CreateSymbolicLink("$TestDrive/$Name", $Target)
    }

    $null = New-Item -ItemType Directory "$TestDrive/real/deep"
    $simulated = New-SimulatedVisibility @{
        array = 'merlin'; declinationDeg = 40; hourAngle = -4, 4; integrationSeconds = 600; noiseJy = 0.01
        firstChannelHz = 5e9; channelWidthHz = 1e6; channels = 1; sources = @(@{ fluxJy = 1 })
    }
    $simulated | Export-Visibility "$TestDrive/first.fits"
    Add-Link file.fits real/obs.fits
    Add-Link chain.fits "$TestDrive/file.fits"
    Add-Link folder real
    Add-Link deep real/deep
    Add-Link real/deep/up.fits ../obs.fits
    Add-Link loop loop
}

Describe 'An input' -Skip:$IsWindows {
    BeforeEach { Copy-Item "$TestDrive/first.fits" "$TestDrive/real/obs.fits" }

    It 'read as <Read> is not overwritten as <Written>' -ForEach @(
        @{ Read = 'file.fits'; Written = 'real/obs.fits' }
        @{ Read = 'real/obs.fits'; Written = 'file.fits' }
        @{ Read = 'chain.fits'; Written = 'folder/obs.fits' }
        @{ Read = 'folder/obs.fits'; Written = 'real/obs.fits' }
        @{ Read = 'real/obs.fits'; Written = 'folder/obs.fits' }
        @{ Read = 'deep/up.fits'; Written = 'real/obs.fits' }
    ) {
        $set = Import-Visibility "$TestDrive/$Read" | Select-Visibility -EndTime 60min
        { $set | Export-Visibility "$TestDrive/$Written" -Force -ErrorAction Stop } |
            Should -Throw -ErrorId 'OutputIsInput,*'
        (Get-FileHash "$TestDrive/real/obs.fits").Hash | Should -Be (Get-FileHash "$TestDrive/first.fits").Hash
    }

    It 'is not overwritten by what was made from it: <_>' -ForEach @(
        '$result | Save-CleanResult $path -Force'
        '$result.ResidualImage | Export-FitsImage $path -Force'
        '$result | Get-DynamicSpectrum | Export-DynamicSpectrum $path -Force'
        '$result | Get-CleanComponent | Export-SourceTable $path -Force'
    ) {
        $result = Import-Visibility "$TestDrive/file.fits" | Invoke-HogbomClean -Size 64 -Iterations 5 3>$null
        $path, $ErrorActionPreference = "$TestDrive/folder/obs.fits", 'Stop'
        $line = $_
        { Invoke-Expression $line } | Should -Throw -ErrorId 'OutputIsInput,*'
    }

    It 'leaves its neighbours free to be written' {
        $set = Import-Visibility "$TestDrive/file.fits"
        $set | Export-Visibility "$TestDrive/folder/obs.fits2" -ErrorAction Stop
        (Import-Visibility "$TestDrive/real/obs.fits2").SampleCount | Should -Be $set.SampleCount
    }

    It 'does not hang on a loop of links' {
        { Import-Visibility "$TestDrive/file.fits" | Export-Visibility "$TestDrive/loop/x.fits" -ErrorAction Stop } |
            Should -Throw -ErrorId 'CannotWrite,*'
    }
}

Describe 'A linked Measurement Set' -Skip:($IsWindows -or -not $SharedData) {
    BeforeAll {
        $unpacked = New-Item -ItemType Directory "$TestDrive/unpacked"
        tar -xzf "$SharedData/day2_TDEM0003_10s_norx_1src_1spw.ms.tar.gz" -C $unpacked 2>$null
        Move-Item "$unpacked/*.ms" "$TestDrive/real/obs.ms"
        chmod -R u+w "$TestDrive/real/obs.ms"
        Move-Item "$TestDrive/real/obs.ms/ANTENNA" "$TestDrive/antennas"
        Add-Link real/obs.ms/ANTENNA ../../antennas
        Add-Link link.ms real/obs.ms
        Add-Link fields real/obs.ms/FIELD
        $set = Import-Visibility "$TestDrive/link.ms" 3>$null
    }

    It 'is not written into at <_>' -ForEach @(
        'real/obs.ms/table.dat', 'folder/obs.ms/new/x.fits', 'fields/table.dat', 'antennas/table.dat'
    ) {
        $path = "$TestDrive/$_"
        { $set | Export-Visibility $path -Force -ErrorAction Stop } | Should -Throw -ErrorId 'OutputIsInput,*'
    }
}
