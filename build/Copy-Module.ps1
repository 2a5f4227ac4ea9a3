# Lays out the module as it is installed.
param([Parameter(Mandatory)] [string] $Destination)

. "$PSScriptRoot/Common.ps1"

Remove-Folder $Destination
Get-ChildItem -LiteralPath "$Root/module", "$Root/en-US", "$Root/examples", "$Root/LICENSE", "$Root/NOTICE.md" -File -Recurse |
    Where-Object { $_.Extension -ne '.stamp' -and $_.Directory.Name -ne 'help' } |
    ForEach-Object { Copy-FileTo $_.FullName (Join-Path $Destination ([IO.Path]::GetRelativePath($Root, $_.FullName))) }

$names = (Import-Module $Manifest -PassThru).ExportedCmdlets.Keys.ForEach{ "'$_'" } -join ', '
[IO.File]::WriteAllText("$Destination/MultiBeamClean.psd1", ([IO.File]::ReadAllText($Manifest) -replace "(CmdletsToExport\s*= )'\*'", "`$1@($names)"))
