# Splits a page of module/help into its synopsis, description, parameters, examples and related commands.
param([Parameter(Mandatory)] [string] $Path)

function Split-Section([string] $Text, [string] $Marker) {
    $sections = [ordered]@{ '' = '' }
    $title = ''
    $inCode = $false
    foreach ($line in $Text -split '\r?\n') {
        $inCode = $inCode -xor $line.StartsWith('```')
        if (-not $inCode -and $line.StartsWith("$Marker ")) {
            $title = $line.Substring($Marker.Length).Trim()
            $sections[$title] = ''
        }
        elseif ($line -notmatch '^<!--.*-->$') {
            $sections[$title] += "$line`n"
        }
    }

    $sections
}

$page = Split-Section ([IO.File]::ReadAllText($Path)) '##'
$parameters = @{}
foreach ($entry in (Split-Section $page['Parameters'] '###').GetEnumerator()) {
    foreach ($name in $entry.Key -split ',') {
        $parameters[$name.Trim(' ', '-')] = $entry.Value.Trim()
    }
}

[pscustomobject]@{
    Synopsis    = ($page[''] -replace '^# .*').Trim()
    Description = $page['Description']
    Parameters  = $parameters
    Related     = @($page['Related'] -split '[,\s]+' -ne '')
    Examples    = @(foreach ($entry in (Split-Section $page['Examples'] '###').GetEnumerator()) {
            if ($entry.Value -match '(?s)^(.*?)```\w*\n(.*?)\n```(.*)$') {
                [pscustomobject]@{ Title = $entry.Key; Code = $Matches[2]; Remark = $Matches[1] + $Matches[3] }
            }
        })
}
