param([string[]] $Name)

. "$PSScriptRoot/Common.ps1"

$results = Join-Path $Root 'artifacts/tests'
Remove-Folder $results
$null = [IO.Directory]::CreateDirectory($results)
$passed = $failed = $skipped = 0

if (-not $Name) {
    $project = Join-Path $Root 'tests/MultiBeamClean.Tests'
    Invoke-Program dotnet, build, $project, -c, Release, -v, q, --nologo

    # Most of the module's tests leave a core idle, so the two suites run side by side.
    $xunit = [Diagnostics.Process]::Start('dotnet', [string[]] (
            "$project/bin/Release/net10.0/MultiBeamClean.Tests.dll", '-noLogo', '-xml', "$results/xunit.xml"))
}

try {
    Invoke-ScriptApart "$PSScriptRoot/Invoke-ModuleTest.ps1" (@("$results/pester.txt") + ($Name ? ($Name -join ',') : @()))
}
finally {
    if (-not $Name) { $xunit.WaitForExit() }
}

if (-not $Name) {
    $summary = ([xml] [IO.File]::ReadAllText("$results/xunit.xml")).assemblies.assembly
    $passed, $skipped = [int] $summary.passed, [int] $summary.skipped
    $failed = [Math]::Max([int] $summary.failed + [int] $summary.GetAttribute('errors'), [int] ($xunit.ExitCode -ne 0))
}

[int[]] $counts = Get-Content -LiteralPath "$results/pester.txt"
$failed += $counts[1]
Write-Host "$($passed + $counts[0]) passed, $failed failed, $($skipped + $counts[2]) skipped"
exit [int] ($failed -gt 0)
