. "$PSScriptRoot/Common.ps1"

$listing = Invoke-ScriptApart "$Root/tests/Module/Get-PublicSurface.ps1"
[IO.File]::WriteAllText("$Root/tests/Module/PublicSurface.txt", ($listing -join "`n") + "`n")
