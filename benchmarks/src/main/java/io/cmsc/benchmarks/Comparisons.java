package io.cmsc.benchmarks;

import static io.cmsc.benchmarks.Setup.Option.BUSY_POLL;
import static io.cmsc.benchmarks.Setup.Option.DIRECT;
import static io.cmsc.benchmarks.Setup.Option.GENERATED;
import static io.cmsc.benchmarks.Setup.Option.SECURE;
import static io.cmsc.benchmarks.Setup.Transport.CMSC;
import static io.cmsc.benchmarks.Setup.Transport.GRPC;
import static io.cmsc.benchmarks.Setup.Transport.UDP;
import static java.lang.Double.NaN;

import io.cmsc.benchmarks.Setup.Transport;
import java.io.IOException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/**
 * The work that is measured on loopback, with one pair of JVMs for each transport, taking turns.
 */
final class Comparisons implements AutoCloseable {
  private static final int MESSAGE_BYTES = 64 * 1024;

  /** One side of a comparison, and its runs. */
  private record Entry(Setup setup, int channels, String workload, long size, List<Figures> runs) {
    Entry(Setup setup, int channels, String workload, long size) {
      this(setup, channels, workload, size, new ArrayList<>());
    }

    Entry(Setup setup, String workload, long size) {
      this(setup, 1, workload, size);
    }
  }

  private final Plan plan;
  private final Report report;
  private final Map<Transport, Pair> pairs = new EnumMap<>(Transport.class);

  Comparisons(Plan plan, Report report) {
    this.plan = plan;
    this.report = report;
  }

  private Pair pair(Transport transport) throws IOException {
    Pair pair = pairs.get(transport);
    if (pair == null) {
      pair = Pair.start(plan.directory(), plan.flags());
      pairs.put(transport, pair);
      if (transport != UDP) {
        plan.progress("warming up the JVMs of " + transport);
        pair.open(Setup.of(transport, DIRECT), 1);
        pair.warmUp("flight", 64, 4 + plan.warmUpSeconds());
        pair.reset();
      }
    }
    return pair;
  }

  /**
   * Warms both entries up, then runs them in turn, again and again. The turns are short, so that
   * the machine's speed drifts little between the two sides of a ratio.
   */
  private void measure(Entry first, Entry second) throws IOException {
    // Each needs the JVMs, or the cores, to itself.
    boolean reopen =
        first.setup.transport() == second.setup.transport() || first.setup.has(BUSY_POLL);
    List<Entry> entries = List.of(first, second);
    plan.progress(first.workload + ": " + first.setup + " and " + second.setup);
    int runs = reopen ? plan.slowRuns() : plan.runs();
    for (int run = 0; run < runs; run++) {
      for (Entry entry : entries) {
        Pair pair = pair(entry.setup.transport());
        if (run == 0 || reopen) {
          pair.open(entry.setup, entry.channels);
          pair.warmUp(entry.workload, entry.size, run == 0 ? plan.warmUpSeconds() : plan.seconds());
        }
        entry.runs.add(pair.run(entry.workload, entry.size, plan.seconds()));
        if (run == runs - 1 || reopen) {
          pair.reset();
        }
      }
      plan.progress(
          String.format(
              "  %d/%d: %s and %s a second",
              run + 1,
              runs,
              Report.number(first.runs.get(run).perSecond()),
              Report.number(second.runs.get(run).perSecond())));
    }
  }

  private void time(String work, String percentile, Entry ours, Entry grpc, double target) {
    report.againstGrpc.add(
        new Row(work, "µs", ours.runs, grpc.runs, each -> each.get(percentile), target, false));
  }

  private void rate(String work, String unit, Entry ours, Entry grpc, double target) {
    report.againstGrpc.add(
        new Row(work, unit, ours.runs, grpc.runs, Figures::perSecond, target, true));
  }

  void latency() throws IOException {
    for (boolean direct : new boolean[] {false, true}) {
      String work = "One caller, " + (direct ? "direct" : "default") + " executors";
      Setup grpc = direct ? Setup.of(GRPC, DIRECT) : Setup.of(GRPC);
      oneCaller(
          work, direct ? Setup.of(CMSC, GENERATED, DIRECT) : Setup.of(CMSC, GENERATED), grpc, 0.7);
      if (!plan.quick()) {
        oneCaller(
            work + ", gRPC's stub", direct ? Setup.of(CMSC, DIRECT) : Setup.of(CMSC), grpc, NaN);
      }
    }
    Entry ours = lone(Setup.of(CMSC, GENERATED, DIRECT, BUSY_POLL));
    Entry grpc = lone(Setup.of(GRPC, DIRECT));
    measure(ours, grpc);
    time("One caller, busy-polling against direct, p50", "p50", ours, grpc, 0.15);
    time("One caller, busy-polling against direct, p99", "p99", ours, grpc, NaN);
    Entry blocking = lone(Setup.of(UDP));
    Entry polling = lone(Setup.of(UDP, BUSY_POLL));
    measure(blocking, polling);
    report.note("Bare UDP echo, blocking, p50", p50(blocking));
    report.note("Bare UDP echo, busy-polling, p50", p50(polling));
  }

  private void oneCaller(String work, Setup cmsc, Setup other, double target) throws IOException {
    Entry ours = lone(cmsc);
    Entry grpc = lone(other);
    measure(ours, grpc);
    time(work + ", p50", "p50", ours, grpc, target);
    time(work + ", p99", "p99", ours, grpc, target);
  }

  private static Entry lone(Setup setup) {
    return new Entry(setup, "latency", 0);
  }

  private static String p50(Entry entry) {
    return Report.number(Row.median(entry.runs, each -> each.get("p50"))) + " µs";
  }

  /** Direct executors are the quickest for both. */
  private Entry[] plainAndSecure(String workload, long size) throws IOException {
    Entry[] entries = {
      new Entry(Setup.of(CMSC, DIRECT), workload, size),
      new Entry(Setup.of(GRPC, DIRECT), workload, size),
      new Entry(Setup.of(CMSC, DIRECT, SECURE), workload, size),
      new Entry(Setup.of(GRPC, DIRECT, SECURE), workload, size)
    };
    measure(entries[0], entries[1]);
    measure(entries[2], entries[3]);
    return entries;
  }

  void throughput() throws IOException {
    Entry[] each = plainAndSecure("flight", 64);
    rate("64 calls in flight", "calls/s", each[0], each[1], 2.5);
    rate("64 calls in flight, keys against TLS", "calls/s", each[2], each[3], 3);
    if (plan.quick()) {
      return;
    }
    Entry ours = new Entry(Setup.of(CMSC), "flight", 64);
    Entry grpc = new Entry(Setup.of(GRPC), "flight", 64);
    measure(ours, grpc);
    rate("64 calls in flight, default executors", "calls/s", ours, grpc, NaN);
  }

  void connect() throws IOException {
    Entry[] each = plainAndSecure("connect", 0);
    time("New channel, call, shutdown, p50", "p50", each[0], each[1], 0.4);
    time("New channel, call, shutdown, keys against TLS, p50", "p50", each[2], each[3], 0.15);
  }

  void stream() throws IOException {
    Entry[] each = plainAndSecure("stream", MESSAGE_BYTES);
    rate("Stream of 64 KiB messages", "MB/s", each[0], each[1], 0.6);
    rate("Stream of 64 KiB messages, keys against TLS", "MB/s", each[2], each[3], 0.6);
  }

  void scaling() throws IOException {
    Setup setup = Setup.of(CMSC, DIRECT);
    scale(
        "100 clients against 10, 8 calls in flight each",
        "CPU µs/call",
        new Entry(setup, 100, "flight", 800),
        new Entry(setup, 10, "flight", 80));
    scale(
        "640 calls in flight against 64",
        "CPU µs/call",
        new Entry(setup, "flight", 640),
        new Entry(setup, "flight", 64));
    scale(
        "Messages of 640 KiB against 64 KiB",
        "CPU µs/MB",
        new Entry(setup, "stream", 10 * MESSAGE_BYTES),
        new Entry(setup, "stream", MESSAGE_BYTES));
  }

  private void scale(String work, String unit, Entry larger, Entry smaller) throws IOException {
    measure(larger, smaller);
    report.scaling.add(
        new Row(work, unit, larger.runs, smaller.runs, Figures::cpuMicros, 1.3, false));
  }

  /** Ends the JVMs. Further work starts new ones. */
  @Override
  public void close() throws IOException {
    for (Pair pair : pairs.values()) {
      pair.close();
    }
    pairs.clear();
  }
}
