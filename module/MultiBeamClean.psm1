try {
    $loader = [Reflection.Assembly]::LoadFile("$PSScriptRoot/bin/MultiBeamClean.Loader.dll").ExportedTypes[0]
}
catch [IO.FileNotFoundException] {
    throw "MultiBeamClean has not been built. In $(Split-Path $PSScriptRoot), run: dotnet tool exec PowerShell -- ./build.ps1 Build"
}

# On a second import, PowerShell finds the assemblies loaded and adds no cmdlets unless it is given the modules themselves.
Import-Module -ModuleInfo (Import-Module -Assembly $loader::Load() -PassThru -Verbose:$false) -Verbose:$false
