using System.Management.Automation;
using System.Reflection;

namespace MultiBeamClean.Cmdlets;

/// <summary>Follows one running cmdlet, and gives each of its outputs the <see cref="Provenance"/> of the values that were bound.</summary>
internal sealed class CommandRecorder(PSCmdlet cmdlet)
{
    // These change nothing in what is made, and a second run should touch no file of the first.
    private static readonly string[] LeftOut = ["Force", "PassThru", "Checkpoint", "Distributed"];

    private readonly KeyValuePair<string, object>[] given = [.. cmdlet.MyInvocation.BoundParameters];
    private readonly List<KeyValuePair<string, object>> piped = [];
    private readonly bool makesTracked = cmdlet.GetType().GetCustomAttributes<OutputTypeAttribute>().SelectMany(output => output.Type).Any(name => Provenance.Tracks(name.Type));
    private Provenance.Batch? batch;
    private int firstOfRecord;
    private bool isEnding;

    public void StartRecord()
    {
        // Inputs are held only for a cmdlet that may gather them into one output at the end.
        if (batch is not null || !makesTracked)
        {
            piped.Clear();
        }

        batch?.MayGrow = false;
        (batch, firstOfRecord) = (null, piped.Count);
        piped.AddRange(cmdlet.MyInvocation.BoundParameters.ExceptBy(given.Select(parameter => parameter.Key), parameter => parameter.Key));
    }

    public void StartEnd()
    {
        batch?.MayGrow = false;
        (batch, firstOfRecord, isEnding) = (null, 0, true);
    }

    public void Note(object? output)
    {
        if (LooseObjects.Unwrap(output) is { } item && Provenance.Tracks(item.GetType()))
        {
            Provenance.Add(item, batch ??= new Provenance.Batch(Pipeline()) { MayGrow = !isEnding && NamesSeveralFiles() });
        }
    }

    private bool NamesSeveralFiles() => cmdlet.MyInvocation.BoundParameters
        .Where(parameter => parameter.Key is "Path" or "LiteralPath" or "Scenario")
        .SelectMany(parameter => LooseObjects.Flatten(parameter.Value))
        .Index()
        .Any(path => path.Index > 0 || (LooseObjects.Unwrap(path.Item) is string text && WildcardPattern.ContainsWildcardCharacters(text)));

    public string Pipeline()
    {
        IEnumerable<KeyValuePair<string, object>> gathered = piped.Skip(firstOfRecord).GroupBy(parameter => parameter.Key, parameter => parameter.Value)
            .Select(values => KeyValuePair.Create(values.Key, values.Count() == 1 ? values.First() : LooseObjects.Flatten(values).ToArray()));
        CmdletAttribute name = cmdlet.GetType().GetCustomAttribute<CmdletAttribute>()!;
        string source = "", command = $"{name.VerbName}-{name.NounName}";
        foreach ((string parameter, object value) in gathered.Concat(given).ExceptBy(LeftOut, parameter => parameter.Key))
        {
            // PowerShell's common parameters are no properties of the cmdlet.
            if (cmdlet.GetType().GetProperty(parameter)?.GetCustomAttributes<ParameterAttribute>().ToArray() is not [_, ..] attributes)
            {
                continue;
            }

            object[] items = [.. LooseObjects.Flatten(value).Select(item => LooseObjects.Unwrap(item)!)];
            bool fromPipeline = items.Length == 1 || !Array.Exists(given, other => other.Key == parameter);
            if (source.Length == 0 && fromPipeline && Array.Exists(attributes, attribute => attribute.ValueFromPipeline) && items is [not (string or FileSystemInfo or System.Collections.IDictionary), ..])
            {
                source = $"{Provenance.OfAll(items) ?? PowerShellText.Expression(value)} |\n    ";
            }
            else
            {
                command += PowerShellText.Argument(parameter, WithFullPaths(parameter, value));
            }
        }

        return source + command;
    }

    /// <summary>Names of files are made absolute, so that the command works from any folder.</summary>
    private object? WithFullPaths(string parameter, object? value)
    {
        if (LooseObjects.Unwrap(value) is object[] list)
        {
            return Array.ConvertAll(list, item => WithFullPaths(parameter, item));
        }

        bool isPath = parameter.EndsWith("Path", StringComparison.Ordinal);
        if (LooseObjects.Unwrap(value) is not string text || parameter == "Field" || !(isPath || Path.HasExtension(text)))
        {
            return value;
        }

        try
        {
            string full = cmdlet.GetUnresolvedProviderPathFromPSPath(text);
            return Path.Exists(full) || (WildcardPattern.ContainsWildcardCharacters(text) && !WildcardPattern.ContainsWildcardCharacters(cmdlet.SessionState.Path.CurrentLocation.ProviderPath)) ? full : text;
        }
        catch (Exception exception) when (exception is RuntimeException or ArgumentException or NotSupportedException)
        {
            return text;
        }
    }
}
