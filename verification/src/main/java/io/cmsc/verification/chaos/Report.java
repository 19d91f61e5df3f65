package io.cmsc.verification.chaos;

import com.google.errorprone.annotations.FormatMethod;
import com.google.errorprone.annotations.FormatString;
import io.cmsc.verification.chaos.Ledger.Told;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * How a run went.
 *
 * @param returns the server runs that followed a kill
 * @param breakdown why the run stopped early, if it did
 */
record Report(
    Audit audit, Harm harm, List<Journal> returns, Optional<String> breakdown, Duration elapsed) {
  /** What was done besides killing servers. */
  record Harm(int clientKills, int pauses, int partitions, int clockSteps) {}

  boolean passed() {
    return audit.faults().isEmpty() && breakdown.isEmpty();
  }

  void print(PrintWriter out) {
    row(out, "calls", "%,d in %.1f s", audit.calls(), elapsed.toMillis() / 1e3);
    row(
        out,
        "kills",
        "%d (%d of servers, %d of clients)",
        returns.size() + harm.clientKills,
        returns.size(),
        harm.clientKills);
    row(
        out,
        "other faults",
        "%d pauses, %d one-way partitions, %d clock steps",
        harm.pauses,
        harm.partitions,
        harm.clockSteps);
    row(out, "repeats", "%,d", audit.repeats());
    row(out, "false outcomes", "%,d", audit.falsehoods());
    share(out, "COMPLETED", audit.outcomes(Told.REPLIED) + audit.outcomes(Told.FAILED));
    share(out, "NOT_EXECUTED", audit.outcomes(Told.NEVER_RAN));
    share(out, "caller killed first", audit.outcomes(Told.NOTHING));
    share(out, "UNKNOWN", audit.outcomes(Told.UNKNOWN));
    share(
        out, "  settled: answer", audit.settlements(Told.REPLIED) + audit.settlements(Told.FAILED));
    share(out, "  settled: never ran", audit.settlements(Told.NEVER_RAN));
    share(out, "  settled: started", audit.settlements(Told.STARTED));
    share(
        out,
        "UNKNOWN after settling",
        audit.settlements(Told.UNKNOWN) + audit.settlements(Told.NOTHING));
    List<Duration> times =
        returns.stream().flatMap(run -> audit.timeToFirstSuccess(run).stream()).sorted().toList();
    if (!times.isEmpty()) {
      row(
          out,
          "return to first success",
          "median %d ms, worst %d ms, of %d returns",
          times.get(times.size() / 2).toMillis(),
          times.get(times.size() - 1).toMillis(),
          times.size());
    }
    audit.faults().forEach(fault -> out.println("FAULT: " + fault));
    breakdown.ifPresent(why -> out.println("FAULT: " + why));
    out.println(passed() ? "PASSED" : "FAILED");
    out.flush();
  }

  private void share(PrintWriter out, String label, long count) {
    row(out, label, "%,d (%.3f%%)", count, 100.0 * count / Math.max(1, audit.calls()));
  }

  @FormatMethod
  private static void row(
      PrintWriter out, String label, @FormatString String format, Object... values) {
    out.printf("%-25s%s%n", label, String.format(Locale.ROOT, format, values));
  }
}
