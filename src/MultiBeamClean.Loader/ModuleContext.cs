using System.Reflection;
using System.Runtime.InteropServices;
using System.Runtime.Loader;

namespace MultiBeamClean.Loader;

/// <summary>Keeps the module's libraries apart from those of other modules. All runspaces of a process share one.</summary>
internal sealed class ModuleContext() : AssemblyLoadContext("MultiBeamClean")
{
    private static readonly string Folder = Path.GetDirectoryName(typeof(ModuleContext).Assembly.Location)!;
    private static readonly string Os = OperatingSystem.IsWindows() ? "win" : OperatingSystem.IsMacOS() ? "osx"
        : RuntimeInformation.RuntimeIdentifier.Contains("musl", StringComparison.Ordinal) ? "linux-musl" : "linux";

    private static string Platform => $"{Os}-{RuntimeInformation.ProcessArchitecture.ToString().ToLowerInvariant()}";

    // Code that was compiled ahead of time for this platform wins over the portable copy.
    protected override Assembly? Load(AssemblyName assemblyName) =>
        FirstFile($"{assemblyName.Name}.dll", $"runtimes/{Platform}/lib", ".") is { } path ? LoadFromAssemblyPath(path) : null;

    protected override nint LoadUnmanagedDll(string unmanagedDllName)
    {
        string extension = Os switch { "win" => ".dll", "osx" => ".dylib", _ => ".so" };
        string name = unmanagedDllName.EndsWith(extension, StringComparison.Ordinal) ? unmanagedDllName : unmanagedDllName + extension;
        return FirstFile(name, $"runtimes/{Platform}/native", $"runtimes/{Os}/native") is { } path ? LoadUnmanagedDllFromPath(path) : 0;
    }

    private static string? FirstFile(string name, params string[] subfolders) =>
        Array.Find(Array.ConvertAll(subfolders, subfolder => Path.GetFullPath(Path.Combine(Folder, subfolder, name))), File.Exists);
}
