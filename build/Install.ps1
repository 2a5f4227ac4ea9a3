. "$PSScriptRoot/Common.ps1"

$modules = $IsWindows ?
    (Join-Path ([Environment]::GetFolderPath('MyDocuments')) 'PowerShell/Modules') :
    [Management.Automation.Platform]::SelectProductNameForDirectory('USER_MODULES')
$destination = Join-Path $modules 'MultiBeamClean' (Import-PowerShellDataFile -LiteralPath $Manifest).ModuleVersion
Invoke-ScriptApart "$PSScriptRoot/Copy-Module.ps1" $destination
Write-Host "Installed in $destination. New PowerShell sessions load it on first use."
& "$destination/module/Install-Launcher.ps1"
