#Requires -Version 7.6
<#
.SYNOPSIS
Makes the command mbclean, which runs the mbclean.ps1 beside this script with the PowerShell that is running now.
.PARAMETER Folder
Where to put it. The default is ~/.local/bin, or on Windows the user's WindowsApps folder.
.PARAMETER Force
Replaces a file of that name that this script did not write.
#>
param(
    [string] $Folder = ($IsWindows ? "$env:LOCALAPPDATA\Microsoft\WindowsApps" : "$HOME/.local/bin"),
    [switch] $Force
)

$ErrorActionPreference = 'Stop'
$mark = 'Starts the launcher of MultiBeamClean.'
$Folder =
    [IO.Directory]::CreateDirectory($ExecutionContext.SessionState.Path.GetUnresolvedProviderPathFromPSPath($Folder))
$path = Join-Path $Folder ($IsWindows ? 'mbclean.cmd' : 'mbclean')
if (-not $Force -and [IO.File]::Exists($path) -and -not [IO.File]::ReadAllText($path).Contains($mark)) {
    throw "${path}: another program has this name. " +
        "Run $PSCommandPath with -Force to replace it, or with another -Folder."
}

# As a .NET tool, PowerShell may have no executable of its own.
$isOwnProgram = [IO.Path]::GetFileNameWithoutExtension([Environment]::ProcessPath) -eq 'pwsh'
$program =
    $isOwnProgram ? @([Environment]::ProcessPath) : @((Get-Command dotnet)[0].Source, (Join-Path $PSHOME 'pwsh.dll'))
$words = @($program) + '-NoLogo', '-NoProfile', '-NonInteractive', '-File', (Join-Path $PSScriptRoot 'mbclean.ps1')

# A link is removed, and not written through.
[IO.File]::Delete($path)
if ($IsWindows) {
    [IO.File]::WriteAllText($path, "@rem $mark`r`n@$($words.ForEach{ '"' + $_.Replace('%', '%%') + '"' }) %*`r`n")
}
else {
    $quoted = $words.ForEach{ "'" + $_.Replace("'", "'\''") + "'" }
    [IO.File]::WriteAllText($path, "#!/bin/sh`n# $mark`nexec $quoted `"`$@`"`n")
    [IO.File]::SetUnixFileMode($path, [IO.File]::GetUnixFileMode($path) -bor 'UserExecute, GroupExecute, OtherExecute')
}

Write-Host "The command mbclean is in $Folder."
if ($Folder.TrimEnd('/', '\') -notin "$env:PATH".Split([IO.Path]::PathSeparator).TrimEnd('/', '\')) {
    Write-Warning ("That folder is not on your PATH. In bash, run this and add it to ~/.bashrc: " +
        "export PATH=`"${Folder}:`$PATH`"")
}
