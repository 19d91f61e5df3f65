package io.cmsc.cli;

import com.google.common.collect.Comparators;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "check",
    abbreviateSynopsis = true,
    description = {
      "Says whether this host's clock, and running servers' clocks, are within bounds.",
      "Epsilon bounds the difference between two clocks, so this host must be within half of it from NTP time, and any two peers within it of each other. Answers within three seconds."
    },
    sortOptions = false,
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {
      "0:Within bounds.",
      "1:Less than 20%% of the margin left, or a source outvoted.",
      "2:Not within bounds: |offset| + uncertainty > epsilon/2 for NTP, or > epsilon for the worst pair of peers.",
      "3:No usable answer from NTP or from a peer, or bad usage."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  cmsc clock check --ntp ntp1 --ntp ntp2 --ntp ntp3",
      "  cmsc clock check --peer app1:50051 --peer app2:50051 --keys cmsc.keys",
      "  cmsc clock check --ntp '[::1]:12300' --epsilon 20ms --json"
    })
final class ClockCheckCommand implements Callable<Integer> {
  @Spec CommandSpec spec = CommandSpec.create();

  @Mixin ClockOptions options = new ClockOptions();

  @Option(names = "--json", description = "Print one JSON object.")
  boolean json;

  @Override
  public Integer call() throws IOException, InterruptedException {
    Surveyor surveyor = options.open();
    Duration limit = limitAfter(Main.of(spec).elapsed());
    ClockCheck check = surveyor.measure(limit, () -> options.survey(options.ntp, limit, false));
    PrintWriter out = spec.commandLine().getOut();
    out.print(json ? CheckJson.of(check) + "\n" : CheckText.of(check));
    out.flush();
    return check.health().exitCode();
  }

  /** On a host so busy that starting up was slow, silent sources get less of the three seconds. */
  static Duration limitAfter(Duration startUp) {
    return Comparators.max(
        Duration.ofMillis(800),
        Comparators.min(Surveyor.TIME_LIMIT, Duration.ofSeconds(2).minus(startUp)));
  }
}
