# Made saved-0.1.zip, with a build of release 0.1 (commit 02848b9). That archive must never be made by a later build.
param([Parameter(Mandatory)] [string] $Manifest, [Parameter(Mandatory)] [string] $Archive)

$ErrorActionPreference = 'Stop'
Import-Module $Manifest
. "$PSScriptRoot/Cleans.ps1"
$folder = [IO.Directory]::CreateTempSubdirectory().FullName

New-SimulatedVisibility @{
    array = 'merlin'; declinationDeg = 40; hourAngle = -6, 6; integrationSeconds = 900; noiseJy = 0.02
    firstChannelHz = 5.25e9; channelWidthHz = 500e6; channels = 4
    sources = @(
        @{ fluxJy = 1; eastArcsec = -0.113 }
        @{
            eastArcsec = 0.12; northArcsec = 0.11; fluxJy = 0.8; spectralIndex = -0.7
            lightCurve = @{ kind = 'flare'; height = 3; centre = 0.45; width = 0.15 }
        }
    )
} | Export-Visibility "$folder/obs.uvfits"

# Each baseline is stamped up to a fifth of a second late.
/usr/bin/python3 -B -c @'
import sys, numpy
from astropy.io import fits
with fits.open(sys.argv[1]) as f:
    groups = f[0].data
    last = max(i for i, name in enumerate(groups.parnames) if 'DATE' in name)
    groups.field(last)[:] += numpy.random.default_rng(1).uniform(0, 0.2 / 86400, len(groups))
    f.writeto(sys.argv[2])
'@ "$folder/obs.uvfits" "$folder/jittered.uvfits"

$set = Import-ReleaseData $folder 'fixed'
$set | Get-LightCurve -East 0.12arcsec -North 0.11arcsec | Select-Object Mjd, Flux | Export-Csv "$folder/curve.csv"
$set | New-DirtyBeamSet -Basis (New-BasisSet -TimeOrder 2) -Size 32 -Cell 15mas | Export-DirtyBeamSet "$folder/set"

foreach ($kind in $ReleaseKinds) {
    $checkpoint = "$folder/$kind-finished.fits"
    $seen = [Collections.Generic.Dictionary[string, byte[]]]::new()
    $watcher = Start-ThreadJob {
        $known = $using:seen
        while ($true) {
            if ([IO.File]::Exists($using:checkpoint)) {
                $bytes = [IO.File]::ReadAllBytes($using:checkpoint)
                $known[[Convert]::ToHexString([Security.Cryptography.SHA256]::HashData($bytes))] = $bytes
            }
        }
    }

    # A checkpoint from the middle of a run is caught by chance, so the clean is repeated until one is.
    do {
        Remove-Item $checkpoint -ErrorAction Ignore
        $result = Invoke-ReleaseClean $folder $kind $checkpoint
        $middle = [byte[][]] $seen.Values | Where-Object {
            [IO.File]::WriteAllBytes("$folder/$kind-midway.fits", $_)
            $saved = Import-CleanResult "$folder/$kind-midway.fits"
            $saved.StopReason -eq 'Unfinished' -and $saved.MajorCycles -in 2..($result.MajorCycles - 2)
        } | Select-Object -First 1
    } until ($middle)
    $watcher | Remove-Job -Force

    $result | Save-CleanResult "$folder/$kind-result.fits"
    foreach ($stage in 'result', 'midway') {
        $values = Get-ReleaseValue (Import-CleanResult "$folder/$kind-$stage.fits")
        $values | ConvertTo-Json -Compress | Set-Content "$folder/$kind-$stage.json"
    }
}

Compress-Archive "$folder/*" $Archive
Remove-Item $folder -Recurse
