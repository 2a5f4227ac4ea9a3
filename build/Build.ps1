param([switch] $Portable = ($env:MULTIBEAMCLEAN_PORTABLE -eq '1'))

. "$PSScriptRoot/Common.ps1"

$bin = Join-Path $Root 'module/bin'
$project = Join-Path $Root 'src/MultiBeamClean.Cmdlets'
$platforms = 'linux-x64', 'linux-arm64', 'osx', 'win-x64', 'win-arm64'

function Copy-PortableBuild {
    $output = Join-Path $project 'bin/Release/net10.0'
    $files = @(Get-ChildItem -LiteralPath $output -Filter *.dll)
    foreach ($platform in $platforms) {
        $files += Get-ChildItem -LiteralPath "$output/runtimes/$platform/native" -ErrorAction Ignore | Where-Object Extension -NE '.pdb'
    }

    Remove-Folder $bin
    foreach ($file in $files) {
        Copy-FileTo $file.FullName (Join-Path $bin ([IO.Path]::GetRelativePath($output, $file.FullName)))
    }
}

# ReadyToRun code spares the first call most of its JIT time. The module works without it.
function Add-ReadyToRunBuild {
    $log = dotnet publish "$PSScriptRoot/ReadyToRun" -c Release -v q --nologo
    if ($LASTEXITCODE -ne 0) {
        Write-Warning "Ahead-of-time compilation is not available, so first calls will be slower: $($log | Select-Object -First 1)"
        $global:LASTEXITCODE = 0
        return
    }

    Get-ChildItem -LiteralPath "$PSScriptRoot/ReadyToRun/bin/publish" -Filter *.dll -Recurse |
        Where-Object Name -Match '^(MultiBeamClean|ScottPlot|SkiaSharp)\.' |
        ForEach-Object { Copy-FileTo $_.FullName "$bin/runtimes/$($_.Directory.Name)/lib/$($_.Name)" }
}

$inputs = @(Get-SourceFile src, module, build, examples/scenarios) + (Get-Item -LiteralPath "$Root/Directory.Build.props")
$state = ($inputs.ForEach{ "$($_.Name) $($_.LastWriteTimeUtc.Ticks)" } + "portable: $Portable") -join "`n"
$stamp = Join-Path $bin 'sources.stamp'
if ((Test-Path -LiteralPath $stamp) -and (Test-Path -LiteralPath "$Root/en-US") -and [IO.File]::ReadAllText($stamp) -eq $state) {
    return
}

Write-Host 'Building MultiBeamClean...'
Invoke-Program dotnet, build, $project, -c, Release, -v, q, --nologo
Copy-PortableBuild
if (-not $Portable) {
    Add-ReadyToRunBuild
}

Invoke-ScriptApart "$PSScriptRoot/Write-Help.ps1"
[IO.File]::WriteAllText($stamp, $state)
