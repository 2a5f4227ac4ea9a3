using System.Reflection;

namespace MultiBeamClean.Loader;

/// <summary>What the module's script imports. Each call that a script makes costs milliseconds at start-up, so one gives all.</summary>
public static class ModuleAssemblies
{
    private static readonly ModuleContext Context = new();

    /// <summary>Core has no cmdlets. Importing it lets scripts name its types, which a private context would otherwise hide.</summary>
    public static Assembly[] Load() => [Context.LoadFromAssemblyName(new("MultiBeamClean.Core")), Context.LoadFromAssemblyName(new("MultiBeamClean.Cmdlets"))];
}
