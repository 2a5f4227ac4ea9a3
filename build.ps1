#Requires -Version 7.6
<#
.SYNOPSIS
Builds, tests, packages or installs MultiBeamClean. Every task builds first if a source has changed.
.EXAMPLE
dotnet tool exec PowerShell -- ./build.ps1 Demo
.PARAMETER Task
Build      compiles into module/bin and generates the help; -Portable skips ahead-of-time compilation
Test       runs xUnit and Pester; -Name Help,Install runs only those Pester files
Demo       runs examples/Demo.ps1
Shell      opens PowerShell with the module loaded
Benchmark  runs tests/Benchmarks/Invoke-Benchmark.ps1
Package    makes artifacts/MultiBeamClean.<version>.nupkg
Install    installs the module and the mbclean command for the current user
Lint       checks the formatting of C# and the syntax of every script
Surface    rewrites the listing of the public surface that the tests compare with
#>
param(
    [ValidateSet('Build', 'Test', 'Demo', 'Shell', 'Benchmark', 'Package', 'Install', 'Lint', 'Surface')]
    [string] $Task = 'Build'
)

. "$PSScriptRoot/build/Common.ps1"

if ($Task -notin 'Build', 'Lint') {
    & "$PSScriptRoot/build/Build.ps1"
}

switch ($Task) {
    'Demo' { Import-Module $Manifest; & "$Root/examples/Demo.ps1" @args }
    'Benchmark' { Import-Module $Manifest; & "$Root/tests/Benchmarks/Invoke-Benchmark.ps1" @args }
    default { & "$PSScriptRoot/build/$Task.ps1" @args }
}

exit $LASTEXITCODE
