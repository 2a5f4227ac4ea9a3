$loaderPath = [IO.Path]::Combine($PSScriptRoot, 'bin', 'MultiBeamClean.Loader.dll')
if (-not [IO.File]::Exists($loaderPath)) {
    throw "MultiBeamClean has not been built. In $([IO.Path]::GetDirectoryName($PSScriptRoot)), run: dotnet tool exec PowerShell -- ./build.ps1 Build"
}

$context = [Reflection.Assembly]::LoadFile($loaderPath).GetType('MultiBeamClean.Loader.ModuleContext').GetProperty('Instance').GetValue($null)

# Core has no cmdlets. Importing it lets scripts name its types, which a private context would otherwise hide.
foreach ($name in 'MultiBeamClean.Core', 'MultiBeamClean.Cmdlets') {
    $binary = Import-Module -Assembly $context.LoadFromAssemblyName($name) -PassThru -Verbose:$false

    # On a second import, PowerShell finds the assembly loaded and adds no cmdlets unless it is given the module itself.
    Import-Module -ModuleInfo $binary -Verbose:$false
}
