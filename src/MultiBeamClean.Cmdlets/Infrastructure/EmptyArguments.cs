using System.Collections;
using System.Management.Automation;
using System.Reflection;
using MultiBeamClean.Jobs;

namespace MultiBeamClean.Cmdlets;

/// <summary>
/// Refuses null and empty arguments. They come from a misspelt variable or a command that failed, and would otherwise
/// pass for a parameter that was left out. AllowEmptyString and AllowEmptyCollection mark where empty means something.
/// </summary>
internal static class EmptyArguments
{
    public static void Refuse(PSCmdlet cmdlet)
    {
        foreach ((string name, object value) in cmdlet.MyInvocation.BoundParameters)
        {
            // PowerShell's common parameters are no properties of the cmdlet.
            if (cmdlet.GetType().GetProperty(name) is { } parameter && FaultOf(value, parameter) is { } fault)
            {
                string none = parameter.IsDefined(typeof(AllowEmptyCollectionAttribute))
                    ? " For a list that may be empty, write @(...)."
                    : "";
                throw new MultiBeamCleanException(
                    "InvalidArgument",
                    $"-{name} {fault}. Check the variable or the command that gives it, or leave -{name} out.{none}");
            }
        }
    }

    private static string? FaultOf(object? value, PropertyInfo parameter) => LooseObjects.Unwrap(value) switch
    {
        null => "is null",
        string text when string.IsNullOrWhiteSpace(text) =>
            parameter.IsDefined(typeof(AllowEmptyStringAttribute)) ? null : "is empty",
        ICollection { Count: 0 } => parameter.IsDefined(typeof(AllowEmptyCollectionAttribute)) ? null : "is empty",
        IList list when list.Cast<object?>().Any(item => FaultOf(item, parameter) is not null) =>
            "has an item that is null or empty",
        _ => null,
    };
}
