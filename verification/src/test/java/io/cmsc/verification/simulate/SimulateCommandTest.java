package io.cmsc.verification.simulate;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;

class SimulateCommandTest {
  private record Result(int code, String out, String err) {}

  private static Result run(SimulateCommand command, String... args) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int code =
        new CommandLine(command)
            .setOut(new PrintWriter(out))
            .setErr(new PrintWriter(err))
            .execute(args);
    return new Result(code, out.toString(), err.toString());
  }

  private static Result run(String... args) {
    return run(new SimulateCommand(), args);
  }

  private static String withoutTiming(Result result) {
    return result.out.substring(0, result.out.lastIndexOf(", in "));
  }

  @Test
  void theCiSeedsPassAndReachEveryRarePath() {
    Result result = run();

    assertThat(result.code).as(result.out).isZero();
    assertThat(result.out).contains("counter lease_stalls", "sequence number reused");
    assertThat(result.out.lines()).noneMatch(line -> line.strip().startsWith("0 "));
  }

  @Test
  void aSeedReplaysToTheLastDatagram() {
    for (String seed : List.of("1", "2", "3", "4")) {
      String trace = withoutTiming(run("--seed", seed, "--trace"));

      assertThat(trace).contains("DATA call=", "1 of 1 runs passed");
      assertThat(withoutTiming(run("--seed", seed, "--trace"))).isEqualTo(trace);
    }
  }

  @Test
  void neitherThreadsNorTracingChangeARun() {
    assertThat(withoutTiming(run("--runs", "40", "--threads", "3")))
        .isEqualTo(withoutTiming(run("--runs", "40", "--threads", "1")));
    assertThat(withoutTiming(run("--seed", "5", "--trace")))
        .endsWith(withoutTiming(run("--seed", "5")));
  }

  @Test
  void aFailureIsReportedWithTheCommandThatReplaysIt() {
    SimulateCommand command =
        new SimulateCommand(
            (seed, tally, trace) -> seed == 12 ? "at most once: it ran twice" : null);

    Result result = run(command, "--seed", "10", "--runs", "5");

    assertThat(result.code).isOne();
    assertThat(result.out)
        .contains("it ran twice", "verification/run simulate --seed 12 --trace", "4 of 5 runs");
  }

  @ParameterizedTest
  @CsvSource({
    "--runs 0, --runs must be at least 1",
    "--threads 0, --threads must be from 1",
    "--trace --runs 2, --trace is for one run",
    "--seed x, is not a long"
  })
  void badUsageNamesTheCause(String args, String cause) {
    Result result = run(args.split(" ", -1));

    assertThat(result.code).isEqualTo(2);
    assertThat(result.err).contains(cause);
  }

  @Test
  void theOracleSharesNoCodeWithTheProtocol() throws Exception {
    for (String name : List.of("Oracle", "Content", "Wiretap", "Exposure")) {
      Path source = Path.of("src/main/java/io/cmsc/verification/simulate", name + ".java");

      assertThat(Files.readAllLines(source))
          .filteredOn(line -> line.startsWith("import"))
          .allMatch(line -> line.startsWith("import java."));
    }
  }
}
