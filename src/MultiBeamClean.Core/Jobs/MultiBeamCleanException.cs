namespace MultiBeamClean.Jobs;

/// <summary>A fault the user can mend. The message gives the file (if any), the cause and the remedy.</summary>
public sealed class MultiBeamCleanException : Exception
{
    internal MultiBeamCleanException(string errorId, string message, Exception? cause = null)
        : base(message, cause) => ErrorId = errorId;

    /// <summary>A stable name for the kind of fault, such as <c>TruncatedFile</c>, for scripts to test.</summary>
    public string ErrorId { get; }
}
