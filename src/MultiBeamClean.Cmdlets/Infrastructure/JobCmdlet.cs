using System.Collections.Concurrent;
using System.Management.Automation;
using MultiBeamClean.Deconvolution;
using MultiBeamClean.Jobs;

namespace MultiBeamClean.Cmdlets;

/// <summary>The base of every cmdlet. It owns cancellation, progress, provenance, and the turning of faults into error records.</summary>
public abstract class JobCmdlet : PSCmdlet, IDisposable
{
    private const int ProgressIntervalMilliseconds = 200;

    private readonly CancellationTokenSource cancellation = new();
    private CommandRecorder? recorder;
    private volatile bool isWorking;

    private protected JobCmdlet() { }

    /// <summary>The pipeline that would make this command's next output again.</summary>
    private protected string? Pipeline => recorder?.Pipeline();

    /// <summary>What the next output is about. Unless a cmdlet knows more, that is what its input is about.</summary>
    private protected virtual Subject? OutputSubject => Subject.Of(Input);

    /// <summary>What would be lost if this cmdlet failed to write it.</summary>
    private protected virtual object? Unwritten => Input;

    private protected object? Input =>
        LooseObjects.Unwrap(MyInvocation.BoundParameters.GetValueOrDefault("InputObject"));

    public void Dispose()
    {
        cancellation.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>A fault here ends the whole pipeline, before any command in it has done its work.</summary>
    protected override void BeginProcessing()
    {
        recorder = new CommandRecorder(this);
        try
        {
            EmptyArguments.Refuse(this);
            Start();
        }
        catch (MultiBeamCleanException exception)
        {
            ThrowTerminatingError(Record(exception, null));
        }
    }

    protected sealed override void ProcessRecord()
    {
        Rebind();
        recorder?.StartRecord();
        Guard(null, Process);
    }

    protected sealed override void EndProcessing()
    {
        recorder?.StartEnd();
        Guard(null, Finish);
    }

    protected sealed override void StopProcessing() => Cancel();

    /// <summary>Reads the arguments that do not depend on the pipeline.</summary>
    private protected virtual void Start() { }

    /// <summary>Corrects what PowerShell bound from one pipeline item, before that is recorded.</summary>
    private protected virtual void Rebind() { }

    /// <summary>Handles one pipeline item. A fault is reported, and the next item still runs.</summary>
    private protected abstract void Process();

    private protected virtual void Finish() { }

    private protected virtual Job Configure(Job job) => job;

    /// <summary>Hides the base method, so that every output gets its <see cref="Provenance"/>.</summary>
    private protected new void WriteObject(object? output, bool enumerateCollection = false)
    {
        object?[] items = enumerateCollection && LanguagePrimitives.GetEnumerable(output) is { } list ? [.. list.Cast<object?>()] : [output];
        Array.ForEach(items, item => recorder?.Note(item));
        Subject? subject = OutputSubject;
        Array.ForEach(items, item => Subject.Note(item, subject));
        base.WriteObject(items, enumerateCollection: true);
    }

    /// <summary>Hides the base method, so that the ranks of a job do not repeat each other.</summary>
    private protected new void WriteWarning(string text)
    {
        if (Ranks.Speaks)
        {
            base.WriteWarning(text);
        }
        else
        {
            WriteDebug(text);
        }
    }

    /// <summary>Reports a fault in <paramref name="action"/> as a non-terminating error.</summary>
    private protected void Guard(object? target, Action action)
    {
        try
        {
            action();
        }
        catch (MultiBeamCleanException exception)
        {
            WriteError(Record(exception, target));
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            throw new PipelineStoppedException();
        }
        catch (Exception exception) when (exception is not (RuntimeException or FlowControlException))
        {
            Ranks.EndJobIfShared($"{MyInvocation.MyCommand.Name}: {exception}");
            throw;
        }
    }

    /// <summary>Runs work on another thread, because only this one may write to PowerShell's streams.</summary>
    private protected T Run<T>(Func<Job, T> work)
    {
        var messages = new ConcurrentQueue<Action>();
        Tuple<string, double>? progress = null;
        Job job = Configure(Ranks.WithThreadShare(new Job
        {
            Cancellation = cancellation.Token,
            Warn = text => messages.Enqueue(() => WriteWarning(text)),
            Verbose = text => messages.Enqueue(() => (Ranks.Speaks ? (Action<string>)WriteVerbose : WriteDebug)(text)),
            Progress = (step, fraction) => progress = Tuple.Create(step, fraction),
        }));
        isWorking = true;
        Task<T> task = Task.Factory.StartNew(() => work(job), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        ProgressRecord? shown = null;
        try
        {
            for (bool done = false; !done;)
            {
                done = Task.WaitAny([task], ProgressIntervalMilliseconds) == 0;
                while (messages.TryDequeue(out Action? write))
                {
                    write();
                }

                if (!done && Ranks.Speaks && progress is var (step, fraction))
                {
                    shown = new ProgressRecord(0, MyInvocation.MyCommand.Name, step) { PercentComplete = (int)Math.Clamp(100 * fraction, 0, 100) };
                    WriteProgress(shown);
                }
            }
        }
        catch
        {
            // Ctrl+C or -WarningAction Stop: let the work remove its temporary files before the prompt returns.
            Cancel();
            Task.WaitAny(task);
            Ranks.EndJobIfShared($"{MyInvocation.MyCommand.Name} was stopped.");
            throw;
        }
        finally
        {
            isWorking = false;
        }

        if (shown is not null)
        {
            shown.RecordType = ProgressRecordType.Completed;
            WriteProgress(shown);
        }

        return task.GetAwaiter().GetResult();
    }

    private protected void Run(Action<Job> work) => Run(job =>
    {
        work(job);
        return true;
    });

    /// <summary>A path as typed, made absolute against PowerShell's location. Wildcards are not expanded.</summary>
    private protected string FullPath(string path) => GetUnresolvedProviderPathFromPSPath(path);

    /// <summary>Handles each file that the arguments name, or those that are chosen. A bad one gets its error, and the rest still run.</summary>
    private protected void ForEachPath(string[] arguments, bool literal, Action<string> handle, Func<IEnumerable<string>, IEnumerable<string>>? choose = null)
    {
        foreach (string given in arguments)
        {
            Guard(given, () =>
            {
                IEnumerable<string> paths = ExistingPaths(given, literal);
                foreach (string path in choose?.Invoke(paths) ?? paths)
                {
                    Guard(path, () => handle(path));
                }
            });
        }
    }

    /// <summary>The files and folders that a path names. A name that exists as typed wins over its reading as a wildcard.</summary>
    private protected IReadOnlyList<string> ExistingPaths(string path, bool literal = false)
    {
        string exact = FullPath(path);
        if (Path.Exists(exact))
        {
            return [exact];
        }

        if (!literal && WildcardPattern.ContainsWildcardCharacters(path))
        {
            try
            {
                if (GetResolvedProviderPathFromPSPath(path, out _) is { Count: > 0 } matches)
                {
                    return [.. matches.Order(StringComparer.Ordinal)];
                }
            }
            catch (Exception exception) when (exception is ItemNotFoundException or WildcardPatternException)
            {
                throw NotFound(exact, exception);
            }
        }

        throw NotFound(exact, null);
    }

    /// <summary>The error of an export holds its input, which may have taken hours and be in no variable.</summary>
    private ErrorRecord Record(MultiBeamCleanException exception, object? target)
    {
        Ranks.EndJobIfShared($"{MyInvocation.MyCommand.Name}: {exception.Message}");
        bool isExport = MyInvocation.MyCommand.Name.Split('-')[0] is VerbsData.Export or VerbsData.Save;
        if (isExport && target is null && Unwritten is { } kept)
        {
            (string name, string advice) = kept is CleanResult ? ("result", "export or save") : ("data", "export");
            (target, exception) = (kept, new MultiBeamCleanException(
                exception.ErrorId,
                $"{exception.Message} To keep the {name}, run ${name} = $Error[0].TargetObject, and {advice} that.",
                exception.InnerException));
        }

        return new ErrorRecord(exception, exception.ErrorId, ErrorCategories.Of(exception.ErrorId), target);
    }

    private void Cancel()
    {
        cancellation.Cancel();
        if (isWorking)
        {
            Ranks.Stop();
        }
    }

    private static MultiBeamCleanException NotFound(string path, Exception? cause) =>
        new("FileNotFound", $"{path}: no such file or folder. Check the spelling; relative paths start from Get-Location.", cause);
}
