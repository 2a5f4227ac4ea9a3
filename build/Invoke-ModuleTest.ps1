param([Parameter(Mandatory)] [string] $CountPath, [string] $Name = '*')

. "$PSScriptRoot/Common.ps1"

Invoke-Program dotnet, restore, "$PSScriptRoot/Pester/Pester.Download.csproj", -v, q
$tools = (dotnet msbuild "$PSScriptRoot/Pester/Pester.Download.csproj" -getProperty:NuGetPackageRoot -getProperty:PesterVersion | ConvertFrom-Json).Properties
Import-Module (Join-Path $tools.NuGetPackageRoot 'pester' $tools.PesterVersion 'tools/Pester.psd1')

$files = $Name.Split(',').ForEach{ Get-ChildItem -LiteralPath "$Root/tests/Module" -Filter "$_.Tests.ps1" -Recurse }
if (-not $files) {
    throw "No file in tests/Module is named $Name.Tests.ps1."
}

# Tests see the preference that users have.
$ErrorActionPreference = 'Continue'
$result = Invoke-Pester -Path $files.FullName -PassThru
$result.PassedCount, ($result.FailedCount + $result.FailedBlocksCount + $result.FailedContainersCount), $result.SkippedCount | Set-Content -LiteralPath $CountPath
