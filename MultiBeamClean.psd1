@{
    RootModule           = 'module/MultiBeamClean.psm1'
    ModuleVersion        = '0.1.0'
    GUID                 = 'c7ae3cb8-f8e9-4947-8ce3-2cfc9b2faddc'
    Author               = 'The MultiBeamClean authors'
    Copyright            = 'The MultiBeamClean authors. MIT licence.'
    Description          = 'Images radio sources that vary while they are observed, with multiple-beam CLEAN.'
    PowerShellVersion    = '7.6'
    CompatiblePSEditions = @('Core')
    FormatsToProcess     = @('module/MultiBeamClean.Format.ps1xml')
    TypesToProcess       = @('module/MultiBeamClean.Types.ps1xml')

    # The package gets the list of names, which lets PowerShell load the module on first use.
    CmdletsToExport      = '*'
    FunctionsToExport    = @()
    AliasesToExport      = @()
    VariablesToExport    = @()

    PrivateData          = @{
        PSData = @{
            Tags = @('astronomy', 'radio', 'interferometry', 'CLEAN', 'FITS', 'Linux', 'macOS', 'Windows')
        }
    }
}
