# Joins the prose of module/help with what reflection knows, into the MAML that Get-Help reads.
. "$PSScriptRoot/Common.ps1"

function Format-Text([string] $Text) { [Security.SecurityElement]::Escape($Text) }

function Format-Paragraph([string] $Markdown) {
    foreach ($paragraph in ($Markdown -replace '(?m)^```.*\n?').Trim() -split '\n\s*\n' -ne '') {
        # Lists and tables keep their lines; prose is wrapped again by Get-Help.
        $text = $paragraph -replace '(?m)^\|[-| :]+\|\n' -replace '\n(?![-|*] |\d+\. )\s*', ' ' -replace '\[([^\]]+)\]\([^)]+\)', '$1' -replace '`|\*\*'
        "<maml:para>$(Format-Text $text)</maml:para>"
    }
}

function Format-Parameter([Management.Automation.CommandParameterInfo] $Parameter, [string] $Text) {
    $type = [Nullable]::GetUnderlyingType($Parameter.ParameterType) ?? $Parameter.ParameterType
    $position = $Parameter.Position -ge 0 ? $Parameter.Position : 'named'
    $ways = @(if ($Parameter.ValueFromPipeline) { 'ByValue' }; if ($Parameter.ValueFromPipelineByPropertyName) { 'ByPropertyName' })
    $wildcards = [bool] $Parameter.Attributes.Where{ $_ -is [SupportsWildcards] }
    $choices = $type.IsEnum ? [Enum]::GetNames($type) : $Parameter.Attributes.Where{ $_ -is [ValidateSet] }.ValidValues
    "<command:parameter required='$("$($Parameter.IsMandatory)".ToLowerInvariant())' globbing='$wildcards' position='$position'"
    "pipelineInput='$($ways ? "True ($($ways -join ', '))" : 'False')' aliases='$($Parameter.Aliases -join ', ')'>"
    "<maml:name>$($Parameter.Name)</maml:name><maml:description>$(Format-Paragraph $Text)</maml:description>"
    if ($choices) {
        "<command:parameterValueGroup>$($choices.ForEach{ "<command:parameterValue required='false'>$(Format-Text $_)</command:parameterValue>" })</command:parameterValueGroup>"
    }

    if ($type -ne [switch]) {
        "<command:parameterValue required='true'>$(Format-Text $type.Name)</command:parameterValue>"
    }

    "<dev:type><maml:name>$(Format-Text $type.Name)</maml:name></dev:type></command:parameter>"
}

function Format-Command([Management.Automation.CmdletInfo] $Command, [psobject] $Page, [hashtable] $CommonText) {
    $isOwn = { $_.Name -notin [Management.Automation.Cmdlet]::CommonParameters }
    $describe = { Format-Parameter $_ ($Page.Parameters[$_.Name] ?? $CommonText[$_.Name]) }
    $parameters = $Command.ParameterSets.Parameters | Where-Object $isOwn | Sort-Object Name -Unique
    "<command:command><command:details><command:name>$Command</command:name><command:verb>$($Command.Verb)</command:verb><command:noun>$($Command.Noun)</command:noun>"
    "<maml:description>$(Format-Paragraph $Page.Synopsis)</maml:description></command:details>"
    "<maml:description>$(Format-Paragraph $Page.Description)</maml:description><command:syntax>"
    foreach ($set in $Command.ParameterSets) {
        "<command:syntaxItem><maml:name>$Command</maml:name>$($set.Parameters | Where-Object $isOwn | ForEach-Object $describe)</command:syntaxItem>"
    }

    "</command:syntax><command:parameters>$($parameters | ForEach-Object $describe)</command:parameters><command:inputTypes>"
    $parameters.Where{ $_.ValueFromPipeline }.ForEach{ "<command:inputType><dev:type><maml:name>$(Format-Text $_.ParameterType)</maml:name></dev:type></command:inputType>" }
    '</command:inputTypes><command:returnValues>'
    $Command.OutputType.ForEach{ "<command:returnValue><dev:type><maml:name>$(Format-Text $_.Name)</maml:name></dev:type></command:returnValue>" }
    '</command:returnValues><command:examples>'
    foreach ($example in $Page.Examples) {
        "<command:example><maml:title>--- $(Format-Text $example.Title) ---</maml:title><dev:code>$(Format-Text $example.Code)</dev:code>"
        "<dev:remarks><maml:para>&#10;&#10;</maml:para>$(Format-Paragraph $example.Remark)</dev:remarks></command:example>"
    }

    '</command:examples><command:relatedLinks>'
    $Page.Related.ForEach{ "<maml:navigationLink><maml:linkText>$(Format-Text $_)</maml:linkText><maml:uri/></maml:navigationLink>" }
    '</command:relatedLinks></command:command>'
}

$module = Import-Module $Manifest -PassThru
$common = & "$PSScriptRoot/Read-HelpPage.ps1" "$Root/module/help/common-parameters.md"
$commands = foreach ($command in $module.ExportedCmdlets.Values) {
    $path = "$Root/module/help/$command.md"
    if (Test-Path -LiteralPath $path) {
        Format-Command $command (& "$PSScriptRoot/Read-HelpPage.ps1" $path) $common.Parameters
    }
    else {
        Write-Warning "$command has no page in module/help."
    }
}

$schemas = 'http://schemas.microsoft.com/maml'
[xml] $help = @"
<helpItems schema='maml' xmlns='http://msh' xmlns:maml='$schemas/2004/10' xmlns:command='$schemas/dev/command/2004/10' xmlns:dev='$schemas/dev/2004/10'>
$commands
</helpItems>
"@

# Get-Help looks only beside the manifest.
$folder = Join-Path $Root 'en-US'
Remove-Folder $folder
$null = [IO.Directory]::CreateDirectory($folder)
$help.Save("$folder/MultiBeamClean.Cmdlets.dll-Help.xml")
foreach ($topic in Get-SourceFile module | Where-Object Name -Like 'about_*') {
    Copy-FileTo $topic.FullName "$folder/$($topic.Name.Split('.')[0]).help.txt"
}
