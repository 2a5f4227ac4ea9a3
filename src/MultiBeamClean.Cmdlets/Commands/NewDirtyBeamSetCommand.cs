using System.Management.Automation;
using MultiBeamClean.Bases;
using MultiBeamClean.Beams;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Formats.Fits;
using MultiBeamClean.Jobs;
using MultiBeamClean.Pipeline;
using MultiBeamClean.Sky;
using MultiBeamClean.Visibilities;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsCommon.New, "DirtyBeamSet", DefaultParameterSetName = "Visibilities")]
[OutputType(typeof(DirtyBeamSet))]
public sealed class NewDirtyBeamSetCommand : ImagingCmdlet
{
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true, ParameterSetName = "Visibilities")]
    [OneOf(typeof(VisibilitySet))]
    public VisibilitySet InputObject { get; set; } = null!;

    [Parameter(Mandatory = true, ValueFromPipeline = true, ParameterSetName = "Images")]
    public object DirtyImage { get; set; } = null!;

    [Parameter(Mandatory = true, ParameterSetName = "Images")]
    [Alias("Beams", "Psf")]
    public object[] Beam { get; set; } = [];

    [Parameter(ParameterSetName = "Visibilities")]
    public BasisSet? Basis { get; set; }

    [Parameter]
    public Formulation? Formulation { get; set; }

    private protected override void Process()
    {
        ImagingOptions options = Imaging(Basis, Formulation);
        DirtyBeamSet beams = ParameterSetName == "Images" ? FromImages(options) : Run(job =>
        {
            List<CleanChoice> choices = [];
            ImagingSettings settings = options.Resolve(InputObject, null, choices);
            choices.ForEach(choice => job.Verbose(choice.ToString()));
            return DirtyBeamSet.Create(InputObject, Basis ?? BasisSet.OneTerm, settings, job);
        });
        WriteObject(beams.RestoredWith(GaussianAttribute.ShapeOf(RestoringBeam)));
    }

    private DirtyBeamSet FromImages(ImagingOptions options)
    {
        if (!(options with { Formulation = null }).IsEmpty || Formulation == Beams.Formulation.Visibility)
        {
            throw new MultiBeamCleanException("InvalidArgument", "Images already have their size, cell, weights and taper, and allow only -Formulation Image. Give just -DirtyImage and -Beam.");
        }

        List<(string Name, SkyImage Image)> dirty = Images(DirtyImage, "-DirtyImage"), beams = Images(Beam, "-Beam");
        return dirty.Count == 1 && beams.Count > 0
            ? Run(job => ExternalBeams.Join(dirty[0], beams, job))
            : throw new MultiBeamCleanException("InvalidArgument", "Give one -DirtyImage, and one or more images for -Beam.");
    }

    private List<(string, SkyImage)> Images(object argument, string parameter) => [.. LooseObjects.Flatten(argument).Select(LooseObjects.Unwrap).SelectMany((item, at) => item switch
    {
        SkyImage image => [($"{parameter} {at + 1}", image)],
        string or FileSystemInfo => ExistingPaths((item as FileSystemInfo)?.FullName ?? (string)item).Select(path => (path, Run(job => FitsImageFile.Read(path, job)))),
        _ => throw new MultiBeamCleanException("InvalidArgument", $"{parameter} takes FITS files or images from Import-FitsImage."),
    })];
}
