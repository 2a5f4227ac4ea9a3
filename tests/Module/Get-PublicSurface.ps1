# Lists all that users can depend on: cmdlets, their parameters, and public types with their members.
$module = Import-Module "$PSScriptRoot/../../MultiBeamClean.psd1" -PassThru
$lines = [Collections.Generic.SortedSet[string]]::new([StringComparer]::Ordinal)
$context = $null
foreach ($command in $module.ExportedCmdlets.Values) {
    $context = [Runtime.Loader.AssemblyLoadContext]::GetLoadContext($command.ImplementingType.Assembly)
    $null = $lines.Add("$command -> $($command.OutputType.Name -join ', ')".TrimEnd())
    foreach ($set in $command.ParameterSets) {
        foreach ($parameter in $set.Parameters | Where-Object Name -NotIn ([Management.Automation.Cmdlet]::CommonParameters)) {
            $traits = @(
                if ($command.ParameterSets.Count -gt 1) { "set=$($set.Name)" }
                if ($parameter.IsMandatory) { 'mandatory' }
                if ($parameter.Position -ge 0) { "position=$($parameter.Position)" }
                if ($parameter.ValueFromPipeline -or $parameter.ValueFromPipelineByPropertyName) { 'pipeline' }
                $parameter.Aliases.ForEach{ "alias=$_" }
            )
            $null = $lines.Add("$command -$($parameter.Name) $($parameter.ParameterType) $traits".TrimEnd())
        }
    }
}

foreach ($library in 'Core', 'Formats', 'Plots', 'Cmdlets') {
    foreach ($type in $context.LoadFromAssemblyName("MultiBeamClean.$library").GetExportedTypes().Where{ -not $_.IsSubclassOf([Management.Automation.Cmdlet]) }) {
        $null = $lines.Add("[$($type.FullName)]")
        foreach ($member in $type.GetMembers('Public, Instance, Static, DeclaredOnly')) {
            if ($member.Name -notmatch '^(get_|set_|value__|<|Equals$|GetHashCode$|ToString$|op_(In)?equality$)') {
                $null = $lines.Add("[$($type.FullName)] $member")
            }
        }
    }
}

$lines
