using System.Diagnostics;

namespace MultiBeamClean.Tests.Support;

/// <summary>The real observations and outside judges. A test that lacks one skips, except in CI, where it fails.</summary>
internal static class Outside
{
    private const string Python3 = "/usr/bin/python3";

    public static string RepositoryRoot { get; } = FindRoot();

    public static string SharedFile(string relativePath)
    {
        string path = Path.GetFullPath(Path.Combine(RepositoryRoot, "..", "shared", relativePath));
        Need(Path.Exists(path), $"../shared/{relativePath}");
        return path;
    }

    /// <summary>Runs a script that needs the given Python module, and returns what it prints.</summary>
    public static string Python(string module, string script, params string[] arguments)
    {
        Need(File.Exists(Python3) && Directory.Exists($"/usr/lib/python3/dist-packages/{module}"), $"python3-{module}");
        return Run(Python3, ["-c", script, .. arguments]);
    }

    public static string Tool(string name, params string[] arguments)
    {
        string[] folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        Need(folders.Any(folder => File.Exists(Path.Combine(folder, name))), name);
        return Run(name, arguments);
    }

    private static void Need(bool present, string what)
    {
        Assert.False(!present && Environment.GetEnvironmentVariable("MULTIBEAMCLEAN_REQUIRE_JUDGES") == "1", $"CI needs {what}.");
        Assert.SkipUnless(present, $"Needs {what}.");
    }

    private static string Run(string program, string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        start.Environment["OPENBLAS_NUM_THREADS"] = "1";
        using var process = Process.Start(start)!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        Assert.True(process.ExitCode == 0, $"{program} failed:\n{output}\n{errors.Result}");
        return output;
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "MultiBeamClean.slnx")))
        {
            folder = folder.Parent!;
        }

        return folder.FullName;
    }
}
