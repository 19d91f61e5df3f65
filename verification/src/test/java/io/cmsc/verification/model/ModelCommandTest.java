package io.cmsc.verification.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;

class ModelCommandTest {
  private final StringWriter output = new StringWriter();

  private int run(ModelCommand command, String... args) {
    PrintWriter writer = new PrintWriter(output, true);
    return new CommandLine(command).setOut(writer).setErr(writer).execute(args);
  }

  private static void requireSpin() {
    List<String> missing = Verifier.missingTools();
    if ("true".equals(System.getenv("CI"))) {
      assertThat(missing).as("tools that CI must provide").isEmpty();
    }
    assumeTrue(missing.isEmpty(), "not installed: " + missing);
  }

  @Test
  void thePromisesHoldAndEveryBrokenRuleIsCaught() {
    requireSpin();
    assertThat(run(new ModelCommand())).as("%s", output).isZero();
    assertThat(output.toString())
        .contains("holds in all", "violates theorem_1", "Tr1 expires")
        .contains(Checks.ALL.size() + " of " + Checks.ALL.size());
  }

  @Test
  void aSurpriseEitherWayFailsTheCommand() {
    requireSpin();
    List<Check> wrong =
        List.of(
            new Check(Check.Kind.PROMISE, "a", "sequence", List.of("no_stamp_test"), null),
            new Check(Check.Kind.BROKEN, "b", "sequence", List.of(), "theorem_3"));
    assertThat(run(new ModelCommand(wrong))).as("%s", output).isEqualTo(1);
    assertThat(output.toString()).contains("0 of 2", "takes message 0 as message 8");
  }

  @Test
  void aFilterThatMatchesNothingIsNotASuccess() {
    assertThat(run(new ModelCommand(), "--only", "nonesuch")).isEqualTo(2);
    assertThat(output.toString()).contains("No check matches");
  }

  @Test
  void aSearchThatWasCutShortProvesNothing() {
    String clean = "State-vector 44 byte, depth reached 19, errors: 0\n";
    assertThat(Verifier.isCleanAndComplete(clean)).isTrue();
    assertThat(Verifier.isCleanAndComplete("Warning: Search not completed\n" + clean)).isFalse();
  }
}
