using MultiBeamClean.Deconvolution;

namespace MultiBeamClean.Pipeline;

/// <summary>
/// Holds back the Stokes parameters of one import until all have come. Stokes I is then cleaned first, and the others
/// follow it. Without I, the first of them leads.
/// </summary>
internal sealed class StokesQueue
{
    private readonly List<StokesLead> leads = [];
    private readonly List<(VisibilitySet? Set, Lazy<CleanResult> Result)> waiting = [];

    /// <summary>False if the clean need not wait, and so was not taken. What comes after one that waits does.</summary>
    /// <param name="set">Null for anything but visibilities.</param>
    public bool TryHold(VisibilitySet? set, Func<StokesLead?, CleanResult> clean)
    {
        set = set is not null && StokesLead.IsFamily(set) ? set : null;
        if (set is not null || waiting.Count > 0)
        {
            waiting.Add((set, new(() => set is null ? clean(null) : Run(set, clean))));
        }

        return waiting.Count > 0;
    }

    /// <summary>The cleans, in the order in which their data came. One whose Stokes I fails has that fault.</summary>
    public IEnumerable<Lazy<CleanResult>> Cleans() => waiting.Select(one => one.Result);

    private CleanResult Run(VisibilitySet set, Func<StokesLead?, CleanResult> clean)
    {
        StokesLead? lead = null;
        if (set.Stokes != Stokes.I)
        {
            waiting.FindAll(one => one.Set is { Stokes: Stokes.I } total && total.Siblings == set.Siblings)
                .ForEach(one => _ = one.Result.Value);
            lead = leads.Find(one => one.Leads(set));
        }

        CleanResult result = clean(lead);
        if (lead is null)
        {
            leads.Add(new StokesLead(set, result.Record));
        }

        return result;
    }
}
