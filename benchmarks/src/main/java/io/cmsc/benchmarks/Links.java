package io.cmsc.benchmarks;

import static io.cmsc.benchmarks.Setup.Option.GENERATED;
import static io.cmsc.benchmarks.Setup.Option.SECURE;
import static io.cmsc.benchmarks.Setup.Transport.CMSC;
import static io.cmsc.benchmarks.Setup.Transport.GRPC;
import static io.cmsc.benchmarks.Setup.Transport.UDP;

import io.cmsc.testing.Faults;
import io.cmsc.testing.FaultyLink;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** The work that is measured on a slow link, and on a lossy one. */
final class Links {
  private static final int ROUND_TRIP_MILLIS = 20;
  private static final int[] RATES = {100, 1000};
  private static final String LOSS_RULES =
      "add table ip loss; add chain ip loss in { type filter hook input priority 0; };"
          + " add rule ip loss in numgen random mod 100 == 0 drop";

  private Links() {}

  static void firstCall(Plan plan, Report report) throws IOException {
    Setup setup = Setup.of(CMSC, SECURE, GENERATED);
    try (Pair pair = Pair.start(plan.directory(), plan.flags());
        FaultyLink link = FaultyLink.open(1)) {
      int port = link.address().getPort();
      link.forwardTo(pair.serve(setup, port));
      pair.client.ask("connect", setup, port, 0);
      pair.warmUp("connect", 0, 2 * plan.warmUpSeconds());
      link.setFaults(Faults.NONE.withDelay(Duration.ofMillis(ROUND_TRIP_MILLIS / 2)));
      double micros = pair.run("first", 0, 2).get("p50");
      pair.reset();
      // The link's timers run a little over, so its round trip is measured too.
      link.forwardTo(pair.serve(Setup.of(UDP), 0));
      pair.client.ask("connect", Setup.of(UDP), port, 0);
      double linkMicros = pair.run("latency", 0, 2).get("p50");
      pair.reset();
      double trips = micros / linkMicros;
      report.add(
          "New channel and first call, with keys, over a 20 ms round trip, p50",
          Report.number(trips)
              + " round trips ("
              + Report.number(micros / 1000)
              + " ms; bare UDP "
              + Report.number(linkMicros / 1000)
              + " ms)",
          "≤ 1.1",
          trips <= 1.1);
    }
  }

  static void loss(Plan plan, Report report) throws IOException, InterruptedException {
    try {
      Jvm.run("unshare", "--net", "nft", LOSS_RULES);
    } catch (IOException e) {
      report.note("1% loss", "skipped: needs root, unshare, ip and nft (" + e.getMessage() + ")");
      return;
    }
    try (Pair ours = lossy(plan, report, Setup.of(CMSC));
        Pair grpc = lossy(plan, report, Setup.of(GRPC))) {
      for (int rate : plan.quick() ? new int[] {1000} : RATES) {
        // Enough calls that the slowest hundredth is more than a handful.
        double seconds = Math.max(4 * plan.seconds(), 1000.0 / rate);
        List<Figures> ourRuns = new ArrayList<>();
        List<Figures> grpcRuns = new ArrayList<>();
        int runs = plan.slowRuns();
        for (int run = 1; run <= runs; run++) {
          plan.progress("loss at " + rate + " a second " + run + "/" + runs);
          ourRuns.add(ours.run("rate", rate, seconds));
          grpcRuns.add(grpc.run("rate", rate, seconds));
        }
        String work = "1% loss, " + Report.number(rate) + " calls a second, p99";
        report.againstGrpc.add(
            new Row(work, "µs", ourRuns, grpcRuns, each -> each.get("p99"), 0.25, false));
      }
      ours.reset();
      grpc.reset();
    }
  }

  /** A warmed-up pair in a network namespace of its own, where 1% of all packets are dropped. */
  private static Pair lossy(Plan plan, Report report, Setup setup)
      throws IOException, InterruptedException {
    List<String> alone =
        List.of("unshare", "--net", "sh", "-c", "ip link set lo up && exec \"$@\"", "-");
    // At these rates a large heap goes cold, and a kernel that reclaims cold memory stalls either
    // transport.
    List<String> flags = new ArrayList<>(plan.flags());
    flags.addAll(List.of("-Xms64m", "-Xmx64m"));
    Jvm server = new Jvm(plan.directory(), alone, flags);
    // Once it answers, it is surely in its own namespace.
    server.ask("cpu");
    String inside = "--net=/proc/" + server.pid() + "/ns/net";
    Pair pair = new Pair(server, new Jvm(plan.directory(), List.of("nsenter", inside), flags));
    pair.open(setup, 1);
    pair.warmUp("flight", 8, 2 + plan.warmUpSeconds());
    pair.warmUp("rate", 1000, plan.warmUpSeconds());
    double floor = pair.run("rate", 1000, 4 * plan.seconds()).get("p99");
    report.note("No loss, 1,000 calls a second, p99 of " + setup, Report.number(floor) + " µs");
    Jvm.run("nsenter", inside, "nft", LOSS_RULES);
    pair.warmUp("rate", 1000, plan.warmUpSeconds());
    return pair;
  }
}
