package io.cmsc.benchmarks;

import static io.cmsc.benchmarks.Setup.Option.SECURE;
import static io.cmsc.benchmarks.Setup.Transport.CMSC;

import java.io.IOException;

/** What a client and a server with keys and a state directory cost when there are no calls. */
final class Idle {
  private Idle() {}

  private record Usage(double jvmPercent, double libraryPercent) {}

  static void measure(Plan plan, Report report) throws IOException, InterruptedException {
    Usage usual = usage(plan, "an idle client and server", true);
    report.add(
        "An idle client and server, both JVMs",
        share(usual.jvmPercent),
        "< 1%",
        usual.jvmPercent < 1);
    report.note("The part of that in cmsc's and gRPC's threads", share(usual.libraryPercent));
    report.note(
        "Two JVMs with no server or channel",
        share(usage(plan, "two empty JVMs", false).jvmPercent));
  }

  private static Usage usage(Plan plan, String what, boolean open)
      throws IOException, InterruptedException {
    plan.progress(what);
    try (Pair pair = Pair.start(plan.directory(), plan.flags())) {
      if (open) {
        pair.open(Setup.of(CMSC, SECURE), 1);
      }
      // The first readings load classes, and the pause lets the compilers and the timers finish.
      libraryCpuSeconds(pair);
      pair.cpuSeconds();
      Thread.sleep(plan.quick() ? 3000 : 15_000);
      int seconds = plan.quick() ? 5 : 30;
      double library = libraryCpuSeconds(pair);
      double cpu = pair.cpuSeconds();
      Thread.sleep(1000L * seconds);
      Usage usage =
          new Usage(
              100 * (pair.cpuSeconds() - cpu) / seconds,
              100 * (libraryCpuSeconds(pair) - library) / seconds);
      pair.reset();
      return usage;
    }
  }

  private static String share(double percent) {
    return Report.number(percent) + "% of a core";
  }

  private static double libraryCpuSeconds(Pair pair) throws IOException {
    return pair.server.ask("threads").get("cpu") + pair.client.ask("threads").get("cpu");
  }
}
