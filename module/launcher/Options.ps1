# The launcher's command line. Its options are the parameters of these cmdlets, whatever those are.
$Stages = @(
    'Import-Visibility', 'Select-Visibility', 'New-BasisSet', 'Invoke-MultiBeamClean'
    'Find-VariableSource', 'Get-LightCurve', 'Export-CleanResult', 'Export-CleanReport'
)
$TableFormats = 'vot', 'ecsv', 'fits', 'csv'

# The launcher fills these in itself, or they make no sense for one run.
$Withheld = @('InputObject', 'Path', 'LiteralPath', 'PassThru', 'Separate', 'Basis', 'Compare', 'Transient') +
    [Management.Automation.Cmdlet]::CommonParameters + [Management.Automation.Cmdlet]::OptionalCommonParameters

function Stop-Launcher([string] $Message) {
    $fault = [ArgumentException]::new("$Message Run mbclean -Help for the options.")
    throw [Management.Automation.ErrorRecord]::new($fault, 'InvalidArgument', 'InvalidArgument', $null)
}

# Cmdlets that share a name and its type share the option. Where the types differ, the later one's noun goes first.
function Get-LauncherOption {
    $options = [ordered]@{}
    foreach ($command in Get-Command $Stages | Sort-Object { $Stages.IndexOf($_.Name) }) {
        foreach ($parameter in $command.Parameters.Values.Where{ $_.Name -notin $Withheld }) {
            $name, $aliases = $parameter.Name, @($parameter.Aliases)
            $type = [Nullable]::GetUnderlyingType($parameter.ParameterType) ?? $parameter.ParameterType
            if ($options[$name] -and $options[$name].Type -ne $type) {
                $name, $aliases = "$($command.Noun)$name", @()
            }

            $options[$name] ??= @{
                Name = $name; Parameter = $parameter.Name; Aliases = $aliases; Type = $type; Stages = @()
            }
            $options[$name].Stages += $command.Name
        }
    }

    $options.Values
    @{ Name = 'TableFormat'; Parameter = 'TableFormat'; Aliases = @(); Type = [string]; Stages = @('mbclean') }
    @{ Name = 'Verbose'; Parameter = 'Verbose'; Aliases = @(); Type = [switch]; Stages = @('mbclean') + $Stages }
}

# By its name in any letter case, as --auto-mask, or by as much of it as tells it from the others.
function Find-Option([object[]] $Options, [string] $Word) {
    $name = $Word.Replace('-', '')
    $found = $Options.Where{ $_.Name -eq $name -or $_.Aliases -contains $name }
    if (-not $found) {
        $found = $Options.Where{ $_.Name.StartsWith($name, 'OrdinalIgnoreCase') }
    }

    switch ($found.Count) {
        0 { Stop-Launcher "There is no option $Word." }
        1 { $found[0] }
        default { Stop-Launcher "$Word could be -$($found.Name -join ' or -')." }
    }
}

function ConvertTo-OptionValue([hashtable] $Option, [object] $Value) {
    if ($Option.Type -in [switch], [bool]) {
        if ("$Value" -notmatch '^\$?(true|false)$') {
            Stop-Launcher "-$($Option.Name) is true or false, not '$Value'."
        }

        return "$Value" -match 'true'
    }

    if (-not $Option.Type.IsArray -and $Option.Type.IsPrimitive -and "$Value" -match '^\s*$|,') {
        # PowerShell would read nothing as 0, and 0,5 as 5.
        Stop-Launcher "-$($Option.Name) takes a number with a decimal point, not '$Value'."
    }

    $isList = $Option.Type.IsArray -and $Value -is [string] -and $Value -and -not (Test-Path -LiteralPath $Value)
    , ($isList ? $Value.Split(',').Trim() : $Value)
}

# Gives the input files, and for each cmdlet the parameters to call it with.
function Read-CommandLine([object[]] $Words) {
    $options = Get-LauncherOption
    $request = @{ Paths = @(); Given = @{}; mbclean = @{ TableFormat = $TableFormats[0] } }
    $Stages.ForEach{ $request[$_] = @{} }
    $pattern = '(?s)^(?<name>--?[a-z][a-z0-9-]*)(?:(?<mark>[:=])(?<value>.*))?$'
    for ($at = 0; $at -lt $Words.Count; $at++) {
        if ($Words[$at] -isnot [string] -or $Words[$at] -notmatch $pattern) {
            $request.Paths += $Words[$at]
            continue
        }

        $word = $Matches
        $option = Find-Option $options $word.name
        if ($word.value -or $word.mark -eq '=') {
            $value = $word.value
        }
        elseif ($option.Type -eq [switch] -and -not $word.mark) {
            $value = $true
        }
        elseif (++$at -lt $Words.Count -and ($Words[$at] -isnot [string] -or $Words[$at] -notmatch $pattern)) {
            $value = $Words[$at]
        }
        else {
            Stop-Launcher "-$($option.Name) needs a value."
        }

        $value = ConvertTo-OptionValue $option $value
        if ($request.Given.ContainsKey($option.Name)) {
            if (-not $option.Type.IsArray) {
                Stop-Launcher "-$($option.Name) is given twice."
            }

            $value = @($request.Given[$option.Name]) + $value
        }

        $request.Given[$option.Name] = $value
        $option.Stages.ForEach{ $request[$_][$option.Parameter] = $value }
    }

    if (-not $request.Paths -or -not $request.Given.Prefix) {
        Stop-Launcher 'Give the data and the start of the names to write, as in: mbclean obs.ms -Prefix out/obs.'
    }

    if ($request.mbclean.TableFormat -notin $TableFormats) {
        Stop-Launcher "-TableFormat is one of $($TableFormats -join ', '), not '$($request.mbclean.TableFormat)'."
    }

    # A step that may be left out runs only for an option of its own.
    $request.Asked = $options.Where{ $request.Given.ContainsKey($_.Name) }.ForEach{ $_.Stages[0] }
    $request
}

function Get-Usage {
    'Usage: mbclean <UVFITS files or Measurement Sets> -Prefix <out/obs> [options]'
    ''
    'Writes FITS images, tables of sources, components and curves, DS9 regions, a report and the saved result.'
    'Messages go to standard error and a JSON summary to standard output. Any failure gives a non-zero exit code.'
    "-TableFormat is one of $($TableFormats -join ', '). -Verbose tells of each step."
    "Curves are measured from the data; -Measured:false gives the model's."
    'The other options are those of the cmdlets. Separate the items of a list with commas.'
    $options = Get-LauncherOption
    foreach ($stage in $Stages) {
        "`n${stage}:"
        $described = (Get-Help $stage).parameters.parameter
        foreach ($option in $options.Where{ $_.Stages[0] -eq $stage }) {
            $text = "$($described.Where{ $_.name -eq $option.Parameter }.description.Text)" -replace '(?s)(?<=\.)\s.*'
            '  -{0,-21}{1}' -f $option.Name, $text
        }
    }
}
