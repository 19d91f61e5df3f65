package io.cmsc.benchmarks;

import static io.cmsc.benchmarks.Setup.Option.DIRECT;
import static io.cmsc.benchmarks.Setup.Transport.CMSC;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** What a CMSC server keeps in memory. */
final class Footprint {
  private static final Setup SETUP = Setup.of(CMSC, DIRECT);

  /** The default lifetime, and time for the sweep after it. */
  private static final int TIMERS_SECONDS = 12;

  private Footprint() {}

  static void measure(Plan plan, Report report) throws IOException, InterruptedException {
    List<String> small = new ArrayList<>(plan.flags());
    small.addAll(List.of("-Xms64m", "-Xmx64m"));
    try (Pair pair =
        new Pair(
            new Jvm(plan.directory(), List.of(), small),
            new Jvm(plan.directory(), List.of(), plan.flags()))) {
      manyCalls(plan, report, pair);
    }
    try (Pair pair = Pair.start(plan.directory(), plan.flags())) {
      manyClients(plan, report, pair);
    }
  }

  private static void manyCalls(Plan plan, Report report, Pair pair) throws IOException {
    int calls = plan.quick() ? 1_000_000 : 10_000_000;
    plan.progress(Report.number(calls) + " calls in a 64 MB heap");
    pair.open(SETUP, 1);
    Figures run = pair.run("count", calls, 3600);
    Figures after = pair.server.ask("memory");
    pair.reset();
    report.add(
        Report.number(calls) + " calls at full speed, in a server with a 64 MB heap",
        Report.number(run.perSecond())
            + " calls/s; "
            + Report.number(after.get("heap") / 1e6)
            + " MB live at the end",
        "none refused",
        after.get("calls_refused") == 0 && after.get("calls_admitted") > calls);
  }

  private static void manyClients(Plan plan, Report report, Pair pair)
      throws IOException, InterruptedException {
    int clients = plan.quick() ? 2000 : 10_000;
    plan.progress(Report.number(clients) + " idle clients");
    int port = pair.serve(SETUP, 0);
    pair.client.ask("connect", SETUP, port, 1);
    double before = pair.server.ask("memory").get("heap");
    pair.client.ask("close");
    pair.client.ask("connect", SETUP, port, clients);
    Thread.sleep(200);
    Figures held = pair.server.ask("memory");
    double each = (held.get("heap") - before) / held.get("peers");
    report.add(
        "Server heap for each of " + Report.number(held.get("peers")) + " idle clients",
        Report.number(each) + " bytes",
        "≤ 2,048",
        each <= 2048 && held.get("peers") >= clients);

    Thread.sleep(1000L * TIMERS_SECONDS);
    Figures left = pair.server.ask("memory");
    pair.client.ask("close");
    report.add(
        "The same, " + TIMERS_SECONDS + " s later",
        String.format(
            "%.0f clients held; %s bytes each",
            left.get("peers"), Report.number(Math.max(0, left.get("heap") - before) / clients)),
        "none held",
        left.get("peers") == 0 && left.get("memory_bytes") == 0);
    pair.reset();
  }
}
