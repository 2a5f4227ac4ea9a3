# Dot-source this in BeforeAll, and in BeforeDiscovery if a test is skipped without $SharedData.
$RepositoryRoot = Split-Path (Split-Path $PSScriptRoot)
$ModuleManifest = Join-Path $RepositoryRoot 'MultiBeamClean.psd1'
Import-Module $ModuleManifest -ErrorAction Stop

$SharedData = Join-Path (Split-Path $RepositoryRoot) 'shared/data'
if (-not (Test-Path -LiteralPath $SharedData)) {
    $SharedData = $null
}

# Runs a script in a new PowerShell process, and gives the lines that it prints.
function Invoke-NewSession([string] $Script) {
    . "$RepositoryRoot/build/Common.ps1"
    $encoded = [Convert]::ToBase64String([Text.Encoding]::Unicode.GetBytes("`$ErrorActionPreference = 'Stop'; `$ProgressPreference = 'SilentlyContinue'; $Script"))
    Invoke-Program ($PowerShellCommand + '-NoProfile', '-NonInteractive', '-OutputFormat', 'Text', '-EncodedCommand', $encoded)
}
