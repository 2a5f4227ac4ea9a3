#!/usr/bin/env pwsh
#Requires -Version 7.6
# Cleans one observation from bash, Slurm or Snakemake: mbclean.ps1 obs.ms -Prefix out/obs. -Help lists the options.
# It has no param block, because its options are those of the cmdlets, and are looked up when it runs.
$ErrorActionPreference, $ProgressPreference = 'Stop', 'SilentlyContinue'
$summary = [ordered]@{ Succeeded = $false }
$warnings = [Collections.Generic.List[string]]::new()
$request = $null
$exitCode = $null

try {
    Import-Module "$PSScriptRoot/../MultiBeamClean.psd1"
    . "$PSScriptRoot/launcher/Options.ps1"
    . "$PSScriptRoot/launcher/Reduction.ps1"
    . "$PSScriptRoot/launcher/Summary.ps1"
    if ($args.Where{ $_ -is [string] -and $_ -match '^--?(h|help|\?)$' }) {
        Get-Usage
        exit ($exitCode = 0)
    }

    $request = Read-CommandLine $args

    # PowerShell prints warnings on standard output, which is for the summary alone.
    Invoke-Reduction $request $summary 3>&1 4>&1 6>&1 | ForEach-Object {
        $isWarning = $_ -is [Management.Automation.WarningRecord]
        [Console]::Error.WriteLine("mbclean: $($isWarning ? 'warning: ' : '')$_")
        if ($isWarning) {
            $warnings.Add("$_")
        }
    }
    $summary.Succeeded, $exitCode = $true, 0
}
catch {
    # The advice to keep a result in a variable is for a session that goes on.
    $summary.Error = $_.Exception.Message -replace ' To keep the \w+, run \$.*$'
    $summary.ErrorId = $_.FullyQualifiedErrorId.Split(',')[0]
    [Console]::Error.WriteLine("mbclean: error: $($summary.Error)")
    $exitCode = 1
}
finally {
    # After Ctrl+C, PowerShell would exit with 0. A session that only called this script is left running.
    if ($null -eq $exitCode -and [Environment]::GetCommandLineArgs().Where{ $_ -like '*mbclean.ps1' }) {
        [Console]::Error.WriteLine('mbclean: error: interrupted.')
        [Environment]::Exit(130)
    }
}

if (-not ($summary.Succeeded -and $request.Rank)) {
    $summary.Warnings = $warnings
    $summary | ConvertTo-Json -Depth 6
}

exit $exitCode
