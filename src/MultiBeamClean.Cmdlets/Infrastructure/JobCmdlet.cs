using System.Collections.Concurrent;
using System.Management.Automation;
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

    public void Dispose()
    {
        cancellation.Dispose();
        GC.SuppressFinalize(this);
    }

    protected override void BeginProcessing() => recorder = new CommandRecorder(this);

    protected sealed override void ProcessRecord()
    {
        recorder?.StartRecord();
        Guard(null, Process);
    }

    protected sealed override void EndProcessing()
    {
        recorder?.StartEnd();
        Guard(null, Finish);
    }

    protected sealed override void StopProcessing() => Cancel();

    /// <summary>Handles one pipeline item. A fault is reported, and the next item still runs.</summary>
    private protected abstract void Process();

    private protected virtual void Finish() { }

    private protected virtual Job Configure(Job job) => job;

    /// <summary>Hides the base method, so that every output gets its <see cref="Provenance"/>.</summary>
    private protected new void WriteObject(object? output, bool enumerateCollection = false)
    {
        object?[] items = enumerateCollection && LanguagePrimitives.GetEnumerable(output) is { } list ? [.. list.Cast<object?>()] : [output];
        Array.ForEach(items, item => recorder?.Note(item));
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
            Ranks.EndJobIfShared($"{MyInvocation.MyCommand.Name}: {exception.Message}");
            WriteError(new ErrorRecord(exception, exception.ErrorId, ErrorCategories.Of(exception.ErrorId), target));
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
