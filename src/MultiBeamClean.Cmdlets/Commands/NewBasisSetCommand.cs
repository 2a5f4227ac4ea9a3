using System.Management.Automation;
using MultiBeamClean.Bases;
using MultiBeamClean.Jobs;

namespace MultiBeamClean.Cmdlets;

[Cmdlet(VerbsCommon.New, "BasisSet")]
[OutputType(typeof(BasisSet))]
public sealed class NewBasisSetCommand : JobCmdlet
{
    private const int UsualTimeOrder = 5, UsualFrequencyOrder = 2;

    private readonly List<object> curves = [];

    [Parameter]
    [ByName(typeof(TimeFamily), "Give the order with -TimeOrder.")]
    public TimeFamily? Time { get; set; }

    [Parameter]
    [ValidateRange(0, 255)]
    public int? TimeOrder { get; set; }

    [Parameter]
    [ByName(typeof(FrequencyFamily), "Give the order with -FrequencyOrder.")]
    public FrequencyFamily? Frequency { get; set; }

    [Parameter]
    [ValidateRange(0, 63)]
    public int? FrequencyOrder { get; set; }

    [Parameter(ValueFromPipeline = true)]
    [ValidateNotNullOrEmpty]
    public object[]? LightCurve { get; set; }

    private protected override void Process() => curves.AddRange(LightCurve ?? []);

    private protected override void Finish()
    {
        if (MyInvocation.ExpectingInput && curves.Count == 0)
        {
            throw new MultiBeamCleanException("InvalidLightCurve", "No light curve came down the pipeline. Check the command before this one.");
        }

        Func<Job, IReadOnlyList<BasisCurve>> read = CurveArgument.Reader(curves, path => ExistingPaths(path));
        WriteObject(Run(job => new BasisSet(
            Time ?? default, TimeOrder ?? (Time is null ? 0 : UsualTimeOrder), Frequency ?? default, FrequencyOrder ?? (Frequency is null ? 0 : UsualFrequencyOrder), read(job))));
    }
}
