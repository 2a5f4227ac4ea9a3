using System.Management.Automation;

namespace MultiBeamClean.Cmdlets;

internal static class ErrorCategories
{
    public static ErrorCategory Of(string errorId) => errorId switch
    {
        "FileNotFound" => ErrorCategory.ObjectNotFound,
        "OutputExists" => ErrorCategory.ResourceExists,
        "DiskFull" or "CannotWrite" => ErrorCategory.WriteError,
        "CannotRead" => ErrorCategory.ReadError,
        "NotEnoughMemory" => ErrorCategory.LimitsExceeded,
        "InvalidArgument" or "FieldRequired" or "FieldNotFound" or "FieldAmbiguous" or "DataColumnNotFound" or "StokesUnavailable" => ErrorCategory.InvalidArgument,
        "MpiNotFound" => ErrorCategory.NotInstalled,
        "MpiFailed" => ErrorCategory.ConnectionError,
        _ => ErrorCategory.InvalidData,
    };
}
