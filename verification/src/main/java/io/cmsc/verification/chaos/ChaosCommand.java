package io.cmsc.verification.chaos;

import static java.util.Objects.requireNonNull;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The {@code chaos} command. */
@Command(
    name = "chaos",
    mixinStandardHelpOptions = true,
    description =
        "Runs real clients and servers on loopback, with kill -9, SIGSTOP, wrong clocks and faulty"
            + " links, and audits every outcome against the servers' journals.",
    exitCodeListHeading = "Exit codes:%n",
    exitCodeList = {
      "0:No call ran twice, no outcome was false, and service always resumed.",
      "1:The audit failed, or a process died or hung unasked.",
      "2:Bad usage."
    })
public final class ChaosCommand implements Callable<Integer> {
  private static final long MAX_CALLS = 20_000_000;
  private static final int MAX_KILLS = 1000;
  private static final int MAX_SETTLE_SECONDS = 60;

  @Spec private @Nullable CommandSpec spec;

  @Option(names = "--calls", paramLabel = "N", description = "At least; 1000000 unless set.")
  private long calls = 1_000_000;

  @Option(names = "--kills", paramLabel = "N", description = "50 unless set.")
  private int kills = 50;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "Fixes the order of the faults, but not their timing; random unless set.")
  private long seed = new SplittableRandom().nextInt(1_000_000);

  @Option(
      names = "--settle-seconds",
      paramLabel = "N",
      description = "The settle window; 10 unless set.")
  private int settleSeconds = 10;

  @Option(names = "--keyed", description = "Seal every datagram with a new key.")
  private boolean keyed;

  @Override
  public Integer call() throws IOException, InterruptedException {
    CommandLine line = requireNonNull(spec).commandLine();
    checkRange(line, "--calls", calls, MAX_CALLS);
    checkRange(line, "--kills", kills, MAX_KILLS);
    checkRange(line, "--settle-seconds", settleSeconds, MAX_SETTLE_SECONDS);
    line.getOut().println("seed " + seed);
    Path directory = Files.createTempDirectory("cmsc-chaos");
    Chaos.Plan plan = new Chaos.Plan(seed, calls, kills, settleSeconds, keyed);
    Report report = Chaos.run(plan, directory, line.getErr()::println);
    report.print(line.getOut());
    if (!report.passed()) {
      line.getErr().println("The journals, ledgers and logs are in " + directory);
      return 1;
    }
    MoreFiles.deleteRecursively(directory, RecursiveDeleteOption.ALLOW_INSECURE);
    return 0;
  }

  private static void checkRange(CommandLine line, String option, long value, long max) {
    if (value < 0 || value > max) {
      throw new ParameterException(line, option + " must be from 0 to " + max + ", not " + value);
    }
  }
}
