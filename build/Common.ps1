$ErrorActionPreference = 'Stop'
$Root = Split-Path $PSScriptRoot
$Manifest = Join-Path $Root 'MultiBeamClean.psd1'

# As a .NET tool, PowerShell has no executable of its own on the path.
$PowerShellCommand = 'dotnet', (Join-Path $PSHOME 'pwsh.dll'), '-NoLogo'
if ([IO.Path]::GetFileNameWithoutExtension([Environment]::ProcessPath) -eq 'pwsh') {
    $PowerShellCommand = [Environment]::ProcessPath, '-NoLogo'
}

function Invoke-Program([string[]] $Command) {
    $program, [string[]] $arguments = $Command
    & $program @arguments
    if ($LASTEXITCODE -ne 0) {
        throw "$(Split-Path $program -Leaf) $($arguments[0]) failed with exit code $LASTEXITCODE. Its messages are above."
    }
}

# Tasks load the module in a process of its own, because a loaded library cannot be replaced by the next build.
function Invoke-ScriptApart([string] $Path, [string[]] $Arguments = @()) {
    Invoke-Program ($PowerShellCommand + '-NoProfile', '-NonInteractive', '-File', $Path + $Arguments)
}

function Remove-Folder([string] $Path) {
    if (Test-Path -LiteralPath $Path) {
        Remove-Item -LiteralPath $Path -Recurse -Force -ProgressAction SilentlyContinue
    }
}

function Copy-FileTo([string] $Path, [string] $Destination) {
    $null = [IO.Directory]::CreateDirectory((Split-Path $Destination))
    [IO.File]::Copy($Path, $Destination, $true)
}

function Get-SourceFile([string[]] $Folder) {
    Get-ChildItem -LiteralPath $Folder.ForEach{ Join-Path $Root $_ } -File -Recurse |
        Where-Object { $_.FullName.Substring($Root.Length) -notmatch '[\\/](bin|obj)[\\/]' }
}
