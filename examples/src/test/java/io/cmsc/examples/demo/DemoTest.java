package io.cmsc.examples.demo;

import static org.assertj.core.api.Assertions.assertThat;

import io.cmsc.examples.ledger.Commands;
import io.cmsc.examples.ledger.Journal;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(180)
class DemoTest {
  @ParameterizedTest(name = "state directory: {0}")
  @ValueSource(booleans = {true, false})
  void lossDuplicationAKillAndAReplayRunNothingTwiceAndFalsifyNoOutcome(
      boolean state, @TempDir Path directory) throws Exception {
    StringWriter text = new StringWriter();
    PrintWriter out = new PrintWriter(text);
    int exitCode =
        Commands.of(new Demo())
            .setOut(out)
            .setErr(out)
            .execute("--transfers=600", "--dir=" + directory, "--no-state=" + !state);

    String report = text.toString();
    assertThat(exitCode).as(report).isZero();
    assertThat(report).contains("Ran twice: 0. False outcomes: 0.");
    assertThat(Files.exists(directory.resolve("state"))).isEqualTo(state);
    // A crash can cost only the hundred calls in flight.
    assertThat(Journal.read(directory.resolve("journal")))
        .extracting(entry -> entry.order().getReference())
        .doesNotHaveDuplicates()
        .hasSizeGreaterThanOrEqualTo(500);
    assertThat(number(report, "lost (\\d+)")).isPositive();
    assertThat(number(report, "repeated (\\d+)")).isPositive();
    assertThat(number(report, "all (\\d+) datagrams so far")).isPositive();
    assertThat(number(report, "all (\\d+) datagrams again")).isPositive();
  }

  private static int number(String report, String regex) {
    Matcher matcher = Pattern.compile(regex).matcher(report);
    assertThat(matcher.find()).as("%s in %s", regex, report).isTrue();
    return Integer.parseInt(matcher.group(1));
  }
}
