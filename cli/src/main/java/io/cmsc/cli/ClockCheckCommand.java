package io.cmsc.cli;

import io.cmsc.clocksync.NtpSurvey;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

@Command(
    name = "check",
    abbreviateSynopsis = true,
    description = {
      "Says whether this host's clock is within bounds.",
      "Epsilon bounds the difference between two clocks, so each must be within half of it from NTP time. Answers within three seconds."
    },
    sortOptions = false,
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {
      "0:Within bounds.",
      "1:Less than 20%% of the margin left, or a source outvoted.",
      "2:Not within bounds: |offset| + uncertainty > epsilon/2.",
      "3:No usable answer, or bad usage."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  cmsc clock check --ntp ntp1 --ntp ntp2 --ntp ntp3",
      "  cmsc clock check --ntp '[::1]:12300' --epsilon 20ms --json"
    })
final class ClockCheckCommand implements Callable<Integer> {
  /** Leaves most of the promised three seconds for a busy host to start Java. */
  private static final Duration TIME_LIMIT = Duration.ofMillis(1200);

  @Spec CommandSpec spec = CommandSpec.create();

  @Option(
      names = "--ntp",
      paramLabel = "HOST[:PORT]",
      converter = Addresses.Ntp.class,
      description = "An NTP server. Repeat it for several: three can outvote a false one.")
  List<InetSocketAddress> ntp = new ArrayList<>();

  @Option(
      names = "--epsilon",
      paramLabel = "DURATION",
      description = "The most that two clocks may differ. Default: 100ms.")
  Duration epsilon = Duration.ofMillis(100);

  @Option(names = "--json", description = "Print one JSON object.")
  boolean json;

  @Override
  public Integer call() throws InterruptedException {
    if (ntp.isEmpty()) {
      throw new ParameterException(spec.commandLine(), "nothing to check against: give --ntp HOST");
    }
    if (epsilon.isZero()) {
      throw new ParameterException(spec.commandLine(), "--epsilon must be above zero");
    }
    NtpSurvey survey;
    try {
      survey = NtpSurvey.measure(ntp, TIME_LIMIT);
    } catch (IllegalArgumentException e) {
      throw new ParameterException(spec.commandLine(), e.getMessage(), e);
    }
    ClockCheck check = new ClockCheck(epsilon, survey);
    PrintWriter out = spec.commandLine().getOut();
    out.print(json ? CheckJson.of(check) + "\n" : CheckText.of(check));
    out.flush();
    return check.health().exitCode();
  }
}
