# The outside programs that check our results. Dot-source this after Setup.ps1.
$Python = '/usr/bin/python3'

# For -Skip. In CI nothing is skipped, so a missing judge fails there.
function Test-JudgeMissing([string[]] $Program = @(), [string[]] $PythonModule = @()) {
    $missing = $Program.Where{ -not (Get-Command $_ -CommandType Application -ErrorAction Ignore) } + $PythonModule.Where{ -not (Test-Path "/usr/lib/python3/dist-packages/$_") }
    $missing.Count -gt 0 -and $env:MULTIBEAMCLEAN_REQUIRE_JUDGES -ne '1'
}

function Invoke-Judge([string] $Program, [string[]] $Arguments) {
    $threads, $env:OPENBLAS_NUM_THREADS = $env:OPENBLAS_NUM_THREADS, '1'
    try {
        $output = & $Program @Arguments 2>&1
    }
    finally {
        $env:OPENBLAS_NUM_THREADS = $threads
    }

    if ($LASTEXITCODE -ne 0) {
        throw "$Program failed:`n$($output -join "`n")"
    }

    $output.Where{ $_ -is [string] }
}

function Get-LargestDifference([object] $Image, [object] $Other) {
    [float[]] $first = $Image.ToArray()
    [float[]] $second = $Other.ToArray()
    $second.Count | Should -Be $first.Count
    $largest = 0.0
    for ($pixel = 0; $pixel -lt $first.Count; $pixel++) {
        $largest = [Math]::Max($largest, [Math]::Abs([double] $first[$pixel] - $second[$pixel]))
    }

    $largest
}
