package io.cmsc.verification.mutate;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;

class MutateCommandTest {
  private final StringWriter output = new StringWriter();

  private int run(MutateCommand command, String... args) {
    PrintWriter out = new PrintWriter(output, true);
    return new CommandLine(command).setOut(out).setErr(out).execute(args);
  }

  @Test
  void theCiSeedsCatchEveryBrokenRule() {
    int code = run(new MutateCommand());

    assertThat(code).as(output.toString()).isZero();
    assertThat(output.toString().lines().filter(line -> line.startsWith("ok")))
        .hasSameSizeAs(Mutations.ALL)
        .as("the oracle catches each, and no exception does")
        .noneMatch(line -> line.contains("no exception"));
  }

  @Test
  void aPatchThatBreaksNothingOrNoLongerAppliesIsAFailure() {
    String file = "protocol/Admission";
    List<Mutation> duds =
        List.of(
            new Mutation("harmless", file, "2 * epsilonNanos", "epsilonNanos * 2"),
            new Mutation("absent", file, "noSuchCode", ""),
            new Mutation("ambiguous", file, "Hint.RESTARTED", "null"),
            new Mutation("moved", "protocol/NoSuchFile", "x", ""),
            new Mutation("garbled", file, "2 * epsilonNanos", "noSuchField"));

    assertThat(run(new MutateCommand(duds, 5))).isOne();
    assertThat(output.toString())
        .contains(
            "all 5 seeds pass", "0 times", "2 times", "is gone", "does not compile", "0 of 5");
  }

  @Test
  void aFilterThatMatchesNothingIsBadUsage() {
    assertThat(run(new MutateCommand(), "--only", "no such rule")).isEqualTo(2);
    assertThat(output.toString()).contains("No rule matches");
  }
}
