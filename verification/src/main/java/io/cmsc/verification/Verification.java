package io.cmsc.verification;

import io.cmsc.verification.chaos.ChaosCommand;
import io.cmsc.verification.compare.CompareCommand;
import io.cmsc.verification.fuzz.FuzzCommand;
import io.cmsc.verification.model.ModelCommand;
import io.cmsc.verification.mutate.MutateCommand;
import io.cmsc.verification.simulate.SimulateCommand;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The {@code verification/run} command. */
@Command(
    name = "verification/run",
    description = "Checks that CMSC keeps its promises.",
    synopsisSubcommandLabel = "COMMAND",
    subcommands = {
      SimulateCommand.class,
      MutateCommand.class,
      ModelCommand.class,
      ChaosCommand.class,
      FuzzCommand.class,
      CompareCommand.class
    })
public final class Verification {
  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Show this help.")
  boolean help;

  private Verification() {}

  /** Runs a command, and exits with its code. */
  public static void main(String[] args) {
    System.exit(new CommandLine(new Verification()).setExpandAtFiles(false).execute(args));
  }
}
