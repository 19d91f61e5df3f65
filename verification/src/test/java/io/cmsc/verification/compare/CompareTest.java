package io.cmsc.verification.compare;

import static io.cmsc.verification.compare.Link.MILLI;
import static io.cmsc.verification.compare.Link.SECOND;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import picocli.CommandLine;

class CompareTest {
  @ParameterizedTest
  @EnumSource
  void theManualHasWhatIsMeasured(Experiment experiment) throws Exception {
    String row =
        Arrays.stream(Contender.values())
            .map(contender -> experiment.measure(contender).replace("delivered ", ""))
            .collect(joining(" | ", "| " + experiment.title + " | ", " |"));

    assertThat(Files.readAllLines(Path.of("../docs/verification.md"))).contains(row);
  }

  /** A reference that only worked on a clean link would be no fair comparison. */
  @ParameterizedTest
  @EnumSource
  void eachDeliversOnceAndInOrderThroughLossDuplicationAndDisorder(Contender contender) {
    for (int seed = 0; seed < 30; seed++) {
      Random random = new Random(seed);
      Link<?> link = contender.connect();
      link.transits =
          () ->
              random
                  .longs(random.nextInt(8) == 0 ? 0 : 1 + random.nextInt(2), MILLI, 300 * MILLI)
                  .boxed()
                  .toList();
      List<String> sent = new ArrayList<>();
      for (int connection = 0; connection < 4; connection++) {
        for (int left = random.nextInt(3); left >= 0; left--) {
          sent.add("message " + sent.size());
          link.send(sent.get(sent.size() - 1), left == 0);
          link.pass(random.nextInt(100) * MILLI);
        }
        // Some come while the last one's records are held, and some after.
        link.pass(random.nextInt(4, 50) * SECOND);
      }
      link.pass(100 * SECOND);

      assertThat(link.delivered).as("seed %d", seed).isEqualTo(sent);
    }
  }

  @Test
  void deltaTSuspendsEverythingOnceAnElementHasHadItsLastTry() {
    Link<DeltaT.Packet> link = new Link<>(new DeltaT());
    link.transits = List::of;
    link.send("first", false);
    link.pass(SECOND);
    link.send("second", false);
    link.pass(SECOND);
    int sent = link.sentToReceiver.size();

    link.pass(2 * DeltaT.DELTA_T_NANOS);

    assertThat(link.sentToReceiver)
        .hasSize(sent)
        .containsOnly(new DeltaT.Data(0, true, "first"), new DeltaT.Data(1, false, "second"));
  }

  @Test
  void anIdleHandshakeResynchronizesOnceInALapOfItsClock() {
    Link<Handshake.Packet> link = new Link<>(new Handshake(Numbering.Scheme.CLOCK));
    link.send("first", false);

    link.pass(10 * 3600 * SECOND);
    link.send("second", true);
    link.pass(SECOND);

    assertThat(link.sentToReceiver).filteredOn(p -> p.kind() == Handshake.Kind.RESYNC).hasSize(2);
    assertThat(link.delivered).containsExactly("first", "second");
  }

  @Test
  void theCommandPrintsEachFigureBesideThePapers() {
    StringWriter out = new StringWriter();

    assertThat(new CommandLine(new CompareCommand()).setOut(new PrintWriter(out)).execute())
        .isZero();
    assertThat(out.toString()).containsPattern("Delta-t +36 s +paper: 3 delta-t");
  }
}
