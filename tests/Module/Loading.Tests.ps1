BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    $import = "Import-Module '$($ModuleManifest.Replace("'", "''"))'"
    $scenario = @{ array = 'merlin'; declinationDeg = 40; hourAngle = -1, 1; integrationSeconds = 600; firstChannelHz = 5e9; sources = @{ fluxJy = 1.5 } }
}

Describe 'Loading' {
    It 'says how to build when there is no build' {
        $null = New-Item -ItemType Directory "$TestDrive/unbuilt/module"
        Copy-Item $ModuleManifest "$TestDrive/unbuilt"
        Copy-Item "$RepositoryRoot/module/*.ps*" "$TestDrive/unbuilt/module"
        Invoke-NewSession "try { Import-Module '$TestDrive/unbuilt/MultiBeamClean.psd1' } catch { `$_.Exception.Message }" | Should -Match 'build.ps1 Build'
    }

    It 'keeps its cmdlets and types when imported again' {
        Invoke-NewSession "$import; $import -Force; Remove-Module MultiBeamClean; $import; (New-SimulatedVisibility five-sources) -is [MultiBeamClean.Visibilities.VisibilitySet]" | Should -Be 'True'
    }

    It 'works beside other libraries named MathNet.Numerics and SkiaSharp' {
        Invoke-NewSession @"
            foreach (`$name in 'MathNet.Numerics', 'SkiaSharp') {
                `$other = [Reflection.Emit.PersistedAssemblyBuilder]::new("`$name, Version=99.0.0.0", [object].Assembly, `$null)
                `$null = `$other.DefineDynamicModule(`$name).DefineType('Other').CreateType()
                `$other.Save("$TestDrive/`$name.dll")
                Add-Type -LiteralPath "$TestDrive/`$name.dll"
            }
            $import
            New-SimulatedVisibility five-sources | New-DirtyBeamSet -Size 64 -Cell 10mas | Invoke-HogbomClean -Iterations 5 | Export-SkyPlot -Path '$TestDrive/beside.png'
            [Runtime.Loader.AssemblyLoadContext]::Default.Assemblies.GetName().Where{ `$_.Name -match 'MathNet|Skia|ScottPlot' }.Version.Major
"@ | Should -Be '99', '99'
        "$TestDrive/beside.png" | Should -Exist
    }

    It 'works in parallel runspaces and thread jobs' {
        $work = { Import-Module $using:ModuleManifest; ([MultiBeamClean.Visibilities.VisibilitySet] (New-SimulatedVisibility $using:scenario)).SampleCount }
        1..3 | ForEach-Object -Parallel $work | Should -Be 180, 180, 180
        Start-ThreadJob $work | Receive-Job -Wait -AutoRemoveJob | Should -Be 180
    }
}
