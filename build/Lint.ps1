# The analyzers run in every build, with warnings as errors.
. "$PSScriptRoot/Common.ps1"

$scripts = @(Get-SourceFile build, module, tests, examples) + (Get-ChildItem -LiteralPath $Root -File) | Where-Object Extension -In '.ps1', '.psm1', '.psd1'
$faults = foreach ($script in $scripts) {
    $errors = $null
    $null = [Management.Automation.Language.Parser]::ParseFile($script.FullName, [ref] $null, [ref] $errors)
    $errors.ForEach{ "$($script.FullName):$($_.Extent.StartLineNumber): $($_.Message)" }
}

if ($faults) {
    throw ($faults -join "`n")
}

Invoke-Program dotnet, format, "$Root/MultiBeamClean.slnx", --verify-no-changes
Write-Host "The C# and $($scripts.Count) scripts are clean."
