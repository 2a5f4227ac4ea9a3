. "$PSScriptRoot/Common.ps1"

$start = "Import-Module '$($Manifest.Replace("'", "''"))'; Write-Host 'MultiBeamClean is loaded. Try Get-Command -Module MultiBeamClean, or Get-Help about_MultiBeamClean.'"
$program, $arguments = $PowerShellCommand + '-NoExit', '-Command', $start
& $program @arguments
