using System.Management.Automation;
using MultiBeamClean.Bases;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Pipeline;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

/// <summary>A cmdlet that may make an image from visibilities.</summary>
public abstract class ImagingCmdlet : ComputeCmdlet
{
    private protected ImagingCmdlet() { }

    [Parameter]
    [ValidateRange(16, 16384)]
    public int? Size { get; set; }

    [Parameter]
    [Quantity(typeof(Angle))]
    public Angle? Cell { get; set; }

    [Parameter]
    [ByName(typeof(Weighting), "Give the Briggs parameter with -Robust.")]
    public Weighting? Weighting { get; set; }

    [Parameter]
    [ValidateRange(-5.0, 5.0)]
    public double? Robust { get; set; }

    [Parameter]
    [ValidateRange(1e-6, 0.1)]
    public double? Accuracy { get; set; }

    [Parameter]
    [Gaussian]
    public Angle[]? Taper { get; set; }

    [Parameter]
    [Gaussian]
    public Angle[]? RestoringBeam { get; set; }

    private protected ImagingOptions Imaging(BasisSet? basis, Formulation? formulation) =>
        new(basis, Size, Cell, Weighting, Robust, formulation, Accuracy) { Taper = GaussianAttribute.ShapeOf(Taper) };
}
