# The launcher's steps: check all that can be checked, clean, and write.
function Get-OutputPath([hashtable] $Request) {
    $prefix, $format = $Request.Given.Prefix, $Request.mbclean.TableFormat.ToLowerInvariant()
    if ($prefix -match '[\\/]$') {
        Stop-Launcher "-Prefix '$prefix' names a folder. Add the start of the files' names, as in ${prefix}obs."
    }

    [ordered]@{
        Result = "$prefix-result.fits"; Sources = "$prefix-sources.$format"; Regions = "$prefix-sources.reg"
        Components = "$prefix-components.$format"; Curves = "$prefix-curves.$format"; Report = "$prefix.html"
        Gains = "$prefix-gains.$format"
    }
}

# Binds each cmdlet's arguments without running it, so that a mistake for the last step shows before the first.
function Assert-Request([hashtable] $Request, [Collections.IDictionary] $Outputs) {
    foreach ($stage in $Stages) {
        $arguments = $Request[$stage] + ($stage -eq 'Export-CleanReport' ? @{ Path = $Outputs.Report } : @{})
        { & $stage @arguments }.GetSteppablePipeline().Begin($true)
    }

    $images = @('image', 'residual', 'model', 'dirty', 'psf') + ($Request.Given.IncludeTerms ? @('term000') : @())
    $paths = @($Outputs.Values) + $images.ForEach{ "$($Request.Given.Prefix)-$_.fits" }
    Assert-OutputPath $paths -InputPath $Request.Paths -Force:([bool] $Request.Given.Force)
}

# The curves of the variable sources, then those of the positions that were asked for.
function Get-Curve([object] $Result, [object[]] $Sources, [hashtable] $Arguments) {
    $shared = $Arguments.Clone()
    $shared.Measured ??= $true
    $places = @{}
    foreach ($name in ('Position', 'East', 'North').Where{ $shared.ContainsKey($_) }) {
        $places[$name] = $shared[$name]
        $shared.Remove($name)
    }

    if ($Sources) {
        $Sources | Get-LightCurve $Result @shared
    }

    if ($places.Count) {
        $Result | Get-LightCurve @shared @places
    }
}

function Invoke-Reduction([hashtable] $Request, [Collections.IDictionary] $Summary) {
    $outputs = Get-OutputPath $Request
    Assert-Request $Request $outputs
    $import, $select, $basis, $clean, $find, $curve, $export, $report = $Stages.ForEach{ $Request[$_] }
    if ('New-BasisSet' -in $Request.Asked) {
        $clean.Basis = New-BasisSet @basis
    }

    $data = Import-Visibility -Path $Request.Paths @import
    if (@($data).Count -gt 1) {
        Stop-Launcher 'One run cleans one Stokes parameter. Run mbclean for each, with its own -Prefix.'
    }

    if ('Select-Visibility' -in $Request.Asked) {
        $data = $data | Select-Visibility @select
    }

    $Request.Rank = $data.Rank
    $Summary.Data = ConvertTo-Summary $data
    $result = $data | Invoke-MultiBeamClean @clean
    $Summary.Result = ConvertTo-Summary $result
    $Summary.Choices = @($result.Choices.ForEach{ ConvertTo-Summary $_ })

    # The result is saved first, so that no later failure costs the clean.
    $files = $Summary.Files = [ordered]@{}
    $write = @{ Force = [bool] $Request.Given.Force; PassThru = $true }
    $files.Result = ($result | Save-CleanResult $outputs.Result @write).FullName
    $files.Images = @(($result | Export-CleanResult @export -PassThru).FullName)
    $sources = @($result | Find-VariableSource @find)
    $Summary.VariableSources = @($sources.ForEach{ ConvertTo-Summary $_ })

    # A workflow expects every file, and a sky in which nothing varies deserves no warning.
    $write.WarningAction = 'SilentlyContinue'
    $files.Sources = ($sources | Export-SourceTable $outputs.Sources @write).FullName
    $files.Regions = ($sources | Export-SourceTable $outputs.Regions @write).FullName
    $components = @($result | Get-CleanComponent)
    $files.Components = ($components | Export-SourceTable $outputs.Components -RowType CleanComponent @write).FullName

    # The gains of an earlier run must not pass for those of this one, so -Force empties their table.
    $gains = @($result | Get-AntennaGain -WarningAction Ignore)
    if ($gains -or (Test-Path -LiteralPath $outputs.Gains)) {
        $files.Gains = ($gains | Export-SourceTable $outputs.Gains -RowType AntennaGain @write).FullName
    }

    $files.Report = ($result | Export-CleanReport $outputs.Report @report -PassThru).FullName
    $points = @(Get-Curve $result $sources $curve)
    $files.Curves = ($points | Export-SourceTable $outputs.Curves -RowType LightCurvePoint @write).FullName
}
