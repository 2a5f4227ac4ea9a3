using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using System.Text;

namespace MultiBeamClean.Mpi;

/// <summary>
/// The ranks of a job. Before each shared step they tell each other what they are about to do, so ranks whose scripts
/// have parted ways end the job with a message where MPI alone would hang or add up unrelated arrays.
/// </summary>
internal sealed unsafe class MpiWorld(MpiLibrary library, int rank, int size) : IProcessGroup
{
    private const int MostValuesInCall = 1 << 22;

    // A transfer needs both ends awake for as long as a slow network would take. Any longer wait is for a slower rank.
    private const double AwakeMicroseconds = 100, AwakeMicrosecondsPerValue = 0.1;

    private readonly Lock gate = new();

    // Files that another rank wrote while this one was at another step, and how often.
    private readonly Dictionary<double, int> writtenAhead = [];
    private volatile bool isStopped;

    private enum Step
    {
        SumFloats,
        SumDoubles,
        Write,
        AwaitWriter,
        End,
    }

    public int Rank => rank;

    public int Size => size;

    /// <summary>A number that stands for a text, and that a double holds exactly.</summary>
    public static double KeyOf(string text) => BitConverter.ToUInt64(SHA256.HashData(Encoding.UTF8.GetBytes(text))) >> 12;

    public void Sum(Span<float> values) => Sum(values, Step.SumFloats);

    public void Sum(Span<double> values) => Sum(values, Step.SumDoubles);

    /// <summary>Of the ranks that ask to write a path, one does, and none returns before it is done. The others need not ask.</summary>
    public void WriteOnce(string path, Action write)
    {
        lock (gate)
        {
            double key = KeyOf(path);
            if (writtenAhead.GetValueOrDefault(key) > 0)
            {
                writtenAhead[key]--;
            }
            else if (Array.IndexOf(Announce(Step.Write, key), (Step.Write, key)) == rank)
            {
                write();
            }

            Announce(Step.AwaitWriter, 0);
        }
    }

    /// <summary>Makes a wait, now or later, end the job. A step that was cancelled on one rank cannot be taken up again.</summary>
    public void Stop() => isStopped = true;

    /// <summary>Returns when every rank has come to the end of its script.</summary>
    public void AwaitEnd()
    {
        lock (gate)
        {
            Meet(Step.End, 0);
        }
    }

    [DoesNotReturn]
    public void Abort(string message, int exitCode = 1)
    {
        // Most faults strike all ranks alike. The first ends the others before they can repeat it.
        Thread.Sleep(rank == 0 ? 0 : 1000);
        Console.Error.WriteLine(Invariant($"MultiBeamClean, rank {rank} of {size}: {message}"));

        // A launcher may drop output that it has not yet passed on.
        Thread.Sleep(100);
        library.Abort(exitCode);
        Process.GetCurrentProcess().Kill();
        throw new UnreachableException();
    }

    // MPI_Allreduce may round differently on each rank, so one rank's sum is handed to all.
    private void Sum<T>(Span<T> values, Step step)
        where T : unmanaged
    {
        lock (gate)
        {
            Meet(step, values.Length);
            fixed (T* first = values)
            {
                for (long start = 0; start < values.Length; start += MostValuesInCall)
                {
                    int count = (int)Math.Min(MostValuesInCall, values.Length - start);
                    Await(library.SumToFirst(first + start, count, step == Step.SumDoubles, rank == 0), count);
                    Await(library.CopyFromFirst(first + start, count, step == Step.SumDoubles), count);
                }
            }
        }
    }

    private void Meet(Step step, double detail)
    {
        (Step Step, double Detail)[] all;
        do
        {
            all = Announce(step, detail);
        }
        while (Array.Exists(all, other => other.Step is Step.Write or Step.AwaitWriter));
        if (Array.FindIndex(all, other => other != all[0]) is > 0 and int odd)
        {
            string cause = all[odd].Step == Step.End || all[0].Step == Step.End
                ? Invariant($"rank {(all[0].Step == Step.End ? 0 : odd)} has ended its script while others are still at work")
                : Invariant($"ranks 0 and {odd} are at different steps");
            Abort($"{cause}. Every rank must run the same commands on distributed data, in the same order.");
        }
    }

    private (Step Step, double Detail)[] Announce(Step step, double detail)
    {
        double* own = stackalloc double[] { (double)step, detail };
        var told = new double[2 * size];
        fixed (double* into = told)
        {
            Await(library.Gather(own, 2, into), told.Length);
        }

        (Step Step, double Detail)[] all = [.. told.Chunk(2).Select(pair => ((Step)pair[0], pair[1]))];
        foreach ((_, double key) in all.Where(other => other.Step == Step.Write && other != (step, detail)).Distinct())
        {
            writtenAhead[key] = writtenAhead.GetValueOrDefault(key) + 1;
        }

        return all;
    }

    // MPI's own waits spin, which starves ranks that share a core, and cannot be interrupted.
    private void Await(nint request, int valueCount)
    {
        for (long start = Stopwatch.GetTimestamp(); !library.IsDone(request);)
        {
            if (isStopped)
            {
                Abort("the job was stopped.");
            }

            if (Stopwatch.GetElapsedTime(start).TotalMicroseconds < AwakeMicroseconds + (AwakeMicrosecondsPerValue * valueCount))
            {
                Thread.Yield();
            }
            else
            {
                Thread.Sleep(1);
            }
        }
    }
}
