# Gives an object's plain properties in a form for JSON, the same under every culture. Images and lists are left out.
function ConvertTo-Summary([object] $InputObject) {
    $summary = [ordered]@{}
    foreach ($property in $InputObject.GetType().GetProperties()) {
        $name, $type = $property.Name, $property.PropertyType
        $isPlain = $type.IsValueType -or $type -in [string], [Collections.Generic.IReadOnlyList[string]] -or
            $type -in [MultiBeamClean.Sky.RestoringBeam], [MultiBeamClean.Sky.ImageGeometry]
        if (-not $isPlain) {
            continue
        }

        $value = $property.GetValue($InputObject)
        if ($value -is [MultiBeamClean.Sky.Angle]) {
            $summary["${name}Arcsec"] ??= $value.Arcsec
        }
        elseif ($value -is [double] -or $value -is [float]) {
            $summary[$name] = [double]::IsFinite($value) ? $value : $null
        }
        elseif ($value -is [enum]) {
            $summary[$name] = "$value"
        }
        elseif ($value -is [MultiBeamClean.Sky.RestoringBeam]) {
            $summary[$name] = [ordered]@{
                MajorArcsec = $value.Major.Arcsec; MinorArcsec = $value.Minor.Arcsec
                PositionAngleDegrees = $value.PositionAngle.Degrees
            }
        }
        elseif ($null -ne $value -and $value.GetType().Namespace -like 'MultiBeamClean*') {
            $summary[$name] = ConvertTo-Summary $value
        }
        else {
            $summary[$name] = $value
        }
    }

    $summary
}
