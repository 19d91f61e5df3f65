package io.cmsc.verification.mutate;

import io.cmsc.verification.simulate.Run;
import io.cmsc.verification.simulate.SimulateCommand;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The {@code mutate} command. */
@Command(
    name = "mutate",
    mixinStandardHelpOptions = true,
    description = "Breaks each safety rule in a copy of the source, which the CI seeds must catch.",
    exitCodeListHeading = "Exit codes:%n",
    exitCodeList = {
      "0:Every broken rule was caught.",
      "1:Some rule was not, or its patch no longer applies.",
      "2:Bad usage, or there is no source or compiler."
    })
public final class MutateCommand implements Callable<Integer> {
  private record Verdict(boolean caught, String evidence) {}

  private final List<Mutation> mutations;
  private final int seeds;

  @Spec private @Nullable CommandSpec spec;

  @Option(
      names = "--only",
      paramLabel = "TEXT",
      description = "Break only the rules whose title contains this.")
  private String only = "";

  public MutateCommand() {
    this(Mutations.ALL, SimulateCommand.CI_RUNS);
  }

  MutateCommand(List<Mutation> mutations, int seeds) {
    this.mutations = mutations;
    this.seeds = seeds;
  }

  @Override
  public Integer call() throws ReflectiveOperationException {
    PrintWriter out = Objects.requireNonNull(spec).commandLine().getOut();
    PrintWriter err = spec.commandLine().getErr();
    List<Mutation> chosen = mutations.stream().filter(each -> each.title().contains(only)).toList();
    if (chosen.isEmpty()) {
      err.println("No rule matches '" + only + "'. Run without --only to see them all.");
      return 2;
    }
    int caught = 0;
    try (Workbench bench = new Workbench()) {
      for (Mutation mutation : chosen) {
        Verdict verdict = judge(mutation, bench);
        caught += verdict.caught ? 1 : 0;
        out.printf(
            "%-4s  %-46s %s%n", verdict.caught ? "ok" : "FAIL", mutation.title(), verdict.evidence);
        out.flush();
      }
    } catch (IOException e) {
      err.println(e.getMessage());
      return 2;
    }
    out.printf("%n%d of %d broken rules were caught.%n", caught, chosen.size());
    out.flush();
    return caught == chosen.size() ? 0 : 1;
  }

  private Verdict judge(Mutation mutation, Workbench bench)
      throws IOException, ReflectiveOperationException {
    Mutant mutant;
    try {
      mutant = bench.build(mutation);
    } catch (Mutation.StaleException e) {
      return new Verdict(false, "the patch no longer applies: " + e.getMessage());
    }
    for (long seed = 0; seed < seeds; seed++) {
      String failure = mutant.check(seed);
      if (failure != null) {
        return Run.check(seed) == null
            ? new Verdict(true, "seed " + seed + ", " + failure)
            : new Verdict(false, "seed " + seed + " fails without the patch too");
      }
    }
    return new Verdict(false, "all " + seeds + " seeds pass");
  }
}
