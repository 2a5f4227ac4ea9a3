using System.Text.RegularExpressions;
using ArchUnitNET.Domain;
using ArchUnitNET.Loader;

namespace MultiBeamClean.Tests;

/// <summary>Each folder of the core uses only those before it, as the compiled code shows.</summary>
public partial class ArchitectureTests
{
    private static readonly string[] Folders =
    [
        "Jobs", "Numerics", "Sky", "Visibilities", "Bases", "Samples", "Gridding", "Model", "Instrument", "Measurement",
        "Noise", "Beams", "Deconvolution", "Variability", "Calibration", "Results", "Pipeline", "Analysis",
        "Simulation",
    ];

    private static readonly Architecture Core = new ArchLoader().LoadAssembly(typeof(Job).Assembly).Build();

    // Released types keep their namespaces when their files move, so a type belongs where its file is.
    private static readonly Dictionary<string, string> FolderByType = ReadSources();

    [Fact]
    public void A_folder_uses_only_those_before_it()
    {
        string[] faults = UsesOfLaterFolders(Folders);
        Assert.True(faults.Length == 0, string.Join('\n', faults));
    }

    [Theory]
    [InlineData("Simulation", "Simulation/Simulator uses Measurement/MeasurementEquation")] // in a method's body
    [InlineData("Simulation", "Simulation/Interference uses Samples/Baselines")] // a static call
    [InlineData("Simulation", "Simulation/Completeness uses Analysis/VariableSource")] // in a query
    [InlineData("Results", "Results/CleanResult uses Deconvolution/StopReason")] // within one namespace
    public void A_folder_out_of_its_place_is_caught(string first, string fault) =>
        Assert.Contains(fault, UsesOfLaterFolders([first, .. Folders.Except([first])]));

    [Fact]
    public void Every_type_is_in_a_listed_folder()
    {
        Assert.Equal(Folders.Order(), FolderByType.Values.Distinct().Order());
        IEnumerable<string> own = Core.Types.Select(OutermostName)
            .Where(name => name.StartsWith("MultiBeamClean.", StringComparison.Ordinal));
        Assert.Empty(own.Except(FolderByType.Keys));
    }

    [Fact]
    public void The_core_opens_no_files()
    {
        string[] barred = ["System.IO.File", "System.IO.FileStream", "System.IO.FileInfo", "System.IO.Directory"];
        Assert.DoesNotContain(Core.Types, type => type.Dependencies.Any(use => barred.Contains(use.Target.FullName)));
    }

    private static string[] UsesOfLaterFolders(string[] order)
    {
        int RankOf(string type) => Array.IndexOf(order, FolderByType.GetValueOrDefault(type));
        static string Describe(string type) => $"{FolderByType[type]}/{type.Split('.')[^1]}";
        IEnumerable<string> faults =
            from type in Core.Types
            let user = OutermostName(type)
            where FolderByType.ContainsKey(user)
            from use in type.Dependencies
            from target in TypesIn(use.Target, use.TargetGenericArguments)
            where RankOf(OutermostName(target)) > RankOf(user)
            select $"{Describe(user)} uses {Describe(OutermostName(target))}";
        return [.. faults.Distinct().Order()];
    }

    private static IEnumerable<IType> TypesIn(IType type, IEnumerable<GenericArgument> arguments) =>
        arguments.SelectMany(argument => TypesIn(argument.Type, argument.GenericArguments)).Append(type);

    private static string OutermostName(IType type) => type.FullName.Split('+', '/', '`', '[', '&', '*')[0];

    private static Dictionary<string, string> ReadSources()
    {
        string root = Path.Combine(Outside.RepositoryRoot, "src", "MultiBeamClean.Core");
        var declared =
            from path in Directory.EnumerateFiles(root, "*.cs", SearchOption.AllDirectories)
            let folder = Path.GetRelativePath(root, path).Split(Path.DirectorySeparatorChar)[0]
            where folder is not ("obj" or "bin")
            let text = File.ReadAllText(path)
            from Match type in Declaration().Matches(text)
            select ($"{NamespaceLine().Match(text).Groups[1]}.{type.Groups[1]}", folder);
        return declared.Distinct().ToDictionary();
    }

    [GeneratedRegex(@"^namespace ([\w.]+);", RegexOptions.Multiline)]
    private static partial Regex NamespaceLine();

    [GeneratedRegex(
        @"^(?:[a-z]+ )*(?:class|struct|record|interface|enum|delegate \S+) ([A-Z]\w*)", RegexOptions.Multiline)]
    private static partial Regex Declaration();
}
