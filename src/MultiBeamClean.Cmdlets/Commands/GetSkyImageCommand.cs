using System.Management.Automation;
using MultiBeamClean.Analysis;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Sky;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsCommon.Get, "SkyImage", DefaultParameterSetName = nameof(Kind))]
[OutputType(typeof(SkyImage))]
public sealed class GetSkyImageCommand : JobCmdlet
{
    private const string Moment = "Moment";

    [Parameter(Mandatory = true, ValueFromPipeline = true)]
    [OneOf(typeof(CleanResult))]
    public CleanResult InputObject { get; set; } = null!;

    [Parameter(Position = 0, ParameterSetName = nameof(Kind))]
    [ByName(typeof(ImageKind), "For the image of a term, use -Term.")]
    public ImageKind[] Kind { get; set; } = [ImageKind.Restored];

    [Parameter(Mandatory = true, ParameterSetName = nameof(Term))]
    public int[] Term { get; set; } = [];

    [Parameter(ParameterSetName = Moment)]
    [Alias("Mjd")]
    public object? Time { get; set; }

    [Parameter(ParameterSetName = Moment)]
    [Quantity(typeof(Frequency))]
    public Frequency? Frequency { get; set; }

    [Parameter]
    [Gaussian]
    public Angle[]? RestoringBeam { get; set; }

    private protected override void Process()
    {
        CleanResult result = GaussianAttribute.ShapeOf(RestoringBeam) is { } beam
            ? ResultImages.Under(InputObject, beam, Kind)
            : InputObject;
        double? mjd = MomentArgument.ToMjd(Time, nameof(Time), result.DirtyImage.Metadata.StartMjd ?? 0);
        string set = ParameterSetName;
        WriteObject(Run(job => set switch
        {
            Moment => [ResultImages.At(result, mjd, Frequency, job)],
            nameof(Term) => Array.ConvertAll(Term, term => ResultImages.Term(result, term)),
            _ => Array.ConvertAll(Kind, kind => ResultImages.Of(result, kind, job)),
        }), enumerateCollection: true);
    }
}
