# Runs each powershell block of the README, the docs and the help. The blocks of a page share a session and a folder.
# A block that cannot run here follows the line <!-- not run: the reason -->, and is only parsed.
BeforeDiscovery {
    . "$PSScriptRoot/Setup.ps1"
    $pattern = '(?ms)(?:^[ ]*<!-- not run: (?<reason>[^\n]+?) -->\s*)?^[ ]*```(?:powershell|pwsh)[ ]*\r?\n(?<code>.*?)^[ ]*```'
    $files = @(Get-ChildItem -LiteralPath $RepositoryRoot -Filter README.md) + (Get-ChildItem -LiteralPath "$RepositoryRoot/docs", "$RepositoryRoot/module/help" -Filter *.md -Recurse)
    $pages = foreach ($file in $files) {
        $text = [IO.File]::ReadAllText($file.FullName)
        $blocks = @([regex]::Matches($text, $pattern).ForEach{
                @{ Code = $_.Groups['code'].Value; Reason = $_.Groups['reason'].Value; Line = $text.Substring(0, $_.Groups['code'].Index).Split("`n").Count }
            })
        if ($blocks) {
            @{ Page = [IO.Path]::GetRelativePath($RepositoryRoot, $file.FullName); Blocks = $blocks }
        }
    }
}

BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    $scratch = [IO.Directory]::CreateTempSubdirectory('multibeamclean-').FullName
    & "$PSScriptRoot/New-ExampleFolder.ps1" "$scratch/fixture"

    # Lets a page say Import-Module MultiBeamClean, as if it were installed.
    $null = New-Item "$scratch/modules/MultiBeamClean/MultiBeamClean.psm1" -Force -Value "Import-Module '$($ModuleManifest.Replace("'", "''"))' -Global"
    $modulePath = $env:PSModulePath
}

AfterAll {
    $env:PSModulePath = $modulePath
    Remove-Item -LiteralPath $scratch -Recurse -Force -ProgressAction SilentlyContinue
}

Describe '<Page>' -ForEach $pages {
    BeforeAll {
        $folder = Join-Path $scratch (New-Guid)
        Copy-Item -LiteralPath "$scratch/fixture" -Destination $folder -Recurse -ProgressAction SilentlyContinue
        $session = [powershell]::Create()
        $null = $session.AddScript({
                param([string] $Manifest, [string] $Folder, [string] $ModulePath)
                $env:PSModulePath = $ModulePath
                Import-Module $Manifest
                Set-Location -LiteralPath $Folder
            }).AddArgument($ModuleManifest).AddArgument($folder).AddArgument("$scratch/modules$([IO.Path]::PathSeparator)$modulePath").Invoke()
    }

    AfterAll { $session.Dispose() }

    It 'parses the block at line <Line>, which is not run here: <Reason>' -ForEach $Blocks.Where{ $_.Reason } {
        { [scriptblock]::Create($Code) } | Should -Not -Throw
    }

    It 'runs the block at line <Line>' -ForEach $Blocks.Where{ -not $_.Reason } {
        $session.Commands.Clear()
        $session.Streams.ClearStreams()
        $null = $session.AddScript($Code).AddCommand('Out-String').Invoke()
        $session.Streams.Error -join "`n" | Should -BeNullOrEmpty
    }
}
