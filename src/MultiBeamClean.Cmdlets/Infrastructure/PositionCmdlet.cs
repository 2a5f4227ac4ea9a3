using System.Management.Automation;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

/// <summary>A cmdlet that measures a result or visibilities at one position.</summary>
public abstract class PositionCmdlet : ComputeCmdlet
{
    private protected PositionCmdlet() { }

    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    [OneOf(typeof(CleanResult), typeof(VisibilitySet))]
    public object InputObject { get; set; } = null!;

    [Parameter(ValueFromPipelineByPropertyName = true)]
    [Quantity(typeof(Angle))]
    public Angle East { get; set; }

    [Parameter(ValueFromPipelineByPropertyName = true)]
    [Quantity(typeof(Angle))]
    public Angle North { get; set; }

    [Parameter]
    [Quantity(typeof(Duration))]
    public Duration? Interval { get; set; }
}
