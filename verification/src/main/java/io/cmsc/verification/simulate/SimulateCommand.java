package io.cmsc.verification.simulate;

import io.cmsc.protocol.Settings;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The {@code simulate} command. */
@Command(
    name = "simulate",
    mixinStandardHelpOptions = true,
    description = "Runs the real protocol in virtual time, under the faults that each seed picks.",
    exitCodeListHeading = "Exit codes:%n",
    exitCodeList = {"0:Every run kept every promise.", "1:Some run did not.", "2:Bad usage."})
public final class SimulateCommand implements Callable<Integer> {
  /** The build runs the seeds from 0 up to this. */
  public static final int CI_RUNS = 6000;

  private static final int MAX_THREADS = 256;
  private static final int MAX_FAILURES = 20;
  private static final long PROGRESS_SECONDS = 5;

  /** What runs one seed. */
  interface Simulator {
    @Nullable String check(long seed, Tally tally, @Nullable Consumer<String> trace);
  }

  private final Simulator simulator;

  @Spec private @Nullable CommandSpec spec;

  @Option(names = "--seed", paramLabel = "N", description = "The first seed. Default: 0.")
  private @Nullable Long seed;

  @Option(
      names = "--runs",
      paramLabel = "N",
      description = "How many seeds to run. Default: 1 with --seed, or else " + CI_RUNS + ".")
  private @Nullable Long runs;

  @Option(
      names = "--threads",
      paramLabel = "N",
      description = "How many runs at a time, each on one thread. Default: one for each core.")
  private int threads = Math.min(MAX_THREADS, Runtime.getRuntime().availableProcessors());

  @Option(names = "--trace", description = "Print every datagram, fault and outcome of one run.")
  private boolean trace;

  private final AtomicLong taken = new AtomicLong();
  private final AtomicLong finished = new AtomicLong();
  private final Map<Long, String> failures = new ConcurrentSkipListMap<>();

  public SimulateCommand() {
    this(Run::check);
  }

  SimulateCommand(Simulator simulator) {
    this.simulator = simulator;
  }

  @Override
  public Integer call() throws InterruptedException, ExecutionException {
    PrintWriter out = Objects.requireNonNull(spec).commandLine().getOut();
    long first = seed == null ? 0 : seed;
    long count = runs != null ? runs : seed != null || trace ? 1 : CI_RUNS;
    require(count >= 1, "--runs must be at least 1, and is " + count);
    require(threads >= 1 && threads <= MAX_THREADS, "--threads must be from 1 to " + MAX_THREADS);
    require(!trace || count == 1, "--trace is for one run: give --seed without --runs");
    require(Settings.class.desiredAssertionStatus(), "Assertions are off: run java with -ea");

    long startNanos = System.nanoTime();
    Tally tally = runAll(first, count, out);
    double seconds = (System.nanoTime() - startNanos) / 1e9;

    out.println("Times that each path was reached:");
    tally.counts().forEach((path, n) -> out.printf(Locale.ROOT, "  %,15d  %s%n", n, path));
    failures.forEach(
        (failed, why) ->
            out.printf(
                "%nFAILED  %s%n  Replay: verification/run simulate --seed %d --trace%n",
                why, failed));
    out.printf(
        Locale.ROOT,
        "%n%,d of %,d runs passed, from seed %d, in %.1f s.%n",
        finished.get() - failures.size(),
        finished.get(),
        first,
        seconds);
    out.flush();
    return failures.isEmpty() ? 0 : 1;
  }

  private void require(boolean condition, String message) {
    if (!condition) {
      throw new ParameterException(Objects.requireNonNull(spec).commandLine(), message);
    }
  }

  private Tally runAll(long first, long count, PrintWriter out)
      throws InterruptedException, ExecutionException {
    PrintWriter err = Objects.requireNonNull(spec).commandLine().getErr();
    ExecutorService pool = Executors.newFixedThreadPool(threads);
    List<Future<Tally>> parts = new ArrayList<>();
    for (int i = 0; i < threads; i++) {
      parts.add(pool.submit(() -> work(first, count, out)));
    }
    pool.shutdown();
    while (!pool.awaitTermination(PROGRESS_SECONDS, TimeUnit.SECONDS)) {
      err.printf(
          Locale.ROOT, "%,d of %,d runs, %d failed%n", finished.get(), count, failures.size());
      err.flush();
    }
    Tally total = new Tally();
    for (Future<Tally> part : parts) {
      total.add(part.get());
    }
    return total;
  }

  private Tally work(long first, long count, PrintWriter out) {
    Tally tally = new Tally();
    for (long next; failures.size() < MAX_FAILURES && (next = taken.getAndIncrement()) < count; ) {
      String failure = simulator.check(first + next, tally, trace ? out::println : null);
      if (failure != null) {
        failures.put(first + next, failure);
      }
      finished.incrementAndGet();
    }
    return tally;
  }
}
