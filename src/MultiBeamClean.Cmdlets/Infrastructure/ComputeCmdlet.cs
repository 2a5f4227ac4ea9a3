using System.Management.Automation;

namespace MultiBeamClean.Cmdlets;

/// <summary>A cmdlet that passes through visibilities, and so takes bounds on threads and memory.</summary>
public abstract class ComputeCmdlet : JobCmdlet
{
    private protected ComputeCmdlet() { }

    [Parameter]
    [ValidateRange(1, 4096)]
    public int ThrottleLimit { get; set; }

    /// <summary>In bytes, as PowerShell writes them: 4GB.</summary>
    [Parameter]
    [ValidateRange(1L, long.MaxValue)]
    public long MemoryLimit { get; set; }

    private protected override Job Configure(Job job) => job with
    {
        ThreadCount = ThrottleLimit > 0 ? ThrottleLimit : job.ThreadCount,
        MemoryLimitBytes = MemoryLimit > 0 ? MemoryLimit : null,
    };
}
