package io.cmsc.verification.chaos;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;

class ChaosTest {
  @Test
  void killingEachServerAndAClientRepeatsNothingAndFalsifiesNothing() {
    StringWriter output = new StringWriter();
    PrintWriter writer = new PrintWriter(output, true);

    List<ProcessHandle> before = ProcessHandle.current().children().toList();

    int exitCode =
        new CommandLine(new ChaosCommand())
            .setOut(writer)
            .setErr(writer)
            .execute("--seed=1", "--calls=5000", "--kills=3", "--settle-seconds=1");

    assertThat(exitCode).as(output.toString()).isZero();
    assertThat(output.toString())
        .contains("3 (2 of servers, 1 of clients)", "return to first success", "PASSED")
        .containsPattern("repeats +0")
        .containsPattern("false outcomes +0");
    assertThat(ProcessHandle.current().children()).isSubsetOf(before);
  }
}
