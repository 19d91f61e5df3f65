package io.cmsc.verification.fuzz;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import io.cmsc.protocol.Counter;
import io.cmsc.protocol.Endpoint;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import picocli.CommandLine;

/** The fuzz targets on seeded inputs, without Jazzer. */
class FuzzTargetsTest {
  @ParameterizedTest
  @EnumSource(
      mode = EnumSource.Mode.EXCLUDE,
      names = {"SERVER", "CLIENT"})
  void aParserHoldsOnMutatedSeeds(FuzzTarget target) throws IOException {
    List<byte[]> seeds = target.seeds();
    for (int seed = 0; seed < 1500; seed++) {
      byte[] original = seeds.get(seed % seeds.size());
      byte[] input = seed < seeds.size() ? original : new Tape(bytes(seed, 32)).mutate(original);
      assertThatCode(() -> target.run(input)).as("seed %d", seed).doesNotThrowAnyException();
    }
  }

  @Test
  void aServerHoldsAgainstDamagedAndForgedDatagrams() {
    assertThat(countersReached(true))
        .contains(
            Counter.CALLS_ADMITTED,
            Counter.CALLS_REFUSED,
            Counter.OVERLOADED,
            Counter.DATAGRAMS_MALFORMED,
            Counter.DUPLICATES_SUPPRESSED,
            Counter.ADDRESS_CHANGES,
            Counter.RETRANSMITTED,
            Counter.CLOCK_AHEAD,
            Counter.FENCED);
  }

  @Test
  void aClientHoldsAgainstDamagedAndForgedDatagrams() {
    assertThat(countersReached(false))
        .contains(
            Counter.DATAGRAMS_MALFORMED,
            Counter.DUPLICATES_SUPPRESSED,
            Counter.CALLS_REAIMED,
            Counter.RETRANSMITTED,
            Counter.SKEW_ALARMS);
  }

  @Test
  void theCommandReplaysAnInputAndRefusesAnUnknownTarget(@TempDir Path directory)
      throws IOException {
    Path input = Files.write(directory.resolve("input"), new byte[] {1, 2, 3});
    StringWriter output = new StringWriter();
    PrintWriter writer = new PrintWriter(output, true);
    CommandLine command = new CommandLine(new FuzzCommand()).setOut(writer).setErr(writer);

    assertThat(command.execute("keys", "--replay", input.toString())).isZero();
    assertThat(command.execute("kees")).isEqualTo(2);
    assertThat(output.toString()).contains("keys: the input passes", "no target called 'kees'");
  }

  /** Runs random scripts, and returns the counters that moved, to show that they go deep. */
  private static Set<Counter> countersReached(boolean attacksServer) {
    Set<Counter> reached = EnumSet.noneOf(Counter.class);
    for (int seed = 0; seed < 150; seed++) {
      byte[] script = bytes(seed, 1500);
      assertThatCode(
              () -> {
                Endpoint<?> endpoint = EndpointTarget.run(script, attacksServer);
                Stream.of(Counter.values())
                    .filter(counter -> endpoint.counters().get(counter) > 0)
                    .forEach(reached::add);
              })
          .as("seed %d", seed)
          .doesNotThrowAnyException();
    }
    return reached;
  }

  private static byte[] bytes(int seed, int length) {
    byte[] bytes = new byte[length];
    new SplittableRandom(seed).nextBytes(bytes);
    return bytes;
  }
}
