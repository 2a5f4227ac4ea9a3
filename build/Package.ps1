param([string] $Destination = (Join-Path (Split-Path $PSScriptRoot) 'artifacts'))

. "$PSScriptRoot/Common.ps1"

$staged = Join-Path $Root 'artifacts/package/MultiBeamClean'
Invoke-ScriptApart "$PSScriptRoot/Copy-Module.ps1" $staged
$Destination = (New-Item -ItemType Directory -Path $Destination -Force).FullName
$package = Join-Path $Destination "MultiBeamClean.$((Import-PowerShellDataFile -LiteralPath $Manifest).ModuleVersion).nupkg"
[IO.File]::Delete($package)
Compress-PSResource -Path $staged -DestinationPath $Destination
Write-Host ('Wrote {0} ({1:0.0} MB).' -f $package, ((Get-Item -LiteralPath $package).Length / 1e6))
