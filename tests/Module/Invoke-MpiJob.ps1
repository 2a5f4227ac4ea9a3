# Runs a script as the ranks of an MPI job on this machine, with all traffic on loopback or shared memory.
param(
    [Parameter(Mandatory)] [ValidateSet('openmpi', 'mpich')] [string] $Mpi,
    [Parameter(Mandatory)] [int] $RankCount,
    [Parameter(Mandatory)] [string[]] $ScriptAndArguments,
    [int] $TimeoutSeconds = 120
)

. "$PSScriptRoot/../../build/Common.ps1"

[string[]] $options = $Mpi -eq 'openmpi' ?
    (-split '--allow-run-as-root --oversubscribe --bind-to none --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo') :
    (-split '-launcher fork -hosts 127.0.0.1 -localhost 127.0.0.1 -genv UCX_TLS self,sm')
[string[]] $arguments = $options + '-n', $RankCount + $PowerShellCommand + '-NoProfile', '-NonInteractive', '-File' + $ScriptAndArguments
$start = [Diagnostics.ProcessStartInfo]::new("mpirun.$Mpi", $arguments)
$start.RedirectStandardOutput = $start.RedirectStandardError = $true
$start.Environment['NO_COLOR'] = '1'
$process = [Diagnostics.Process]::Start($start)
$output, $errors = $process.StandardOutput.ReadToEndAsync(), $process.StandardError.ReadToEndAsync()
if (-not $process.WaitForExit(1000 * $TimeoutSeconds)) {
    $process.Kill($true)
    throw "The job hung. $($output.Result) $($errors.Result)"
}

[pscustomobject] @{ ExitCode = $process.ExitCode; Output = $output.Result; Errors = $errors.Result }
