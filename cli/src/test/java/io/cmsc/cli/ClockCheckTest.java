package io.cmsc.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.cmsc.clocksync.ClockOffset;
import io.cmsc.clocksync.NtpSurvey;
import io.cmsc.clocksync.SourceReport;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ClockCheckTest {
  private static final Duration EPSILON = Duration.ofMillis(100);

  private static SourceReport server(String name, String offset, boolean outvoted) {
    ClockOffset measured = new ClockOffset(Duration.parse(offset), Duration.ofMillis(1));
    return new SourceReport(name, Optional.of(measured), outvoted, Optional.empty());
  }

  private static ClockCheck check(SourceReport... servers) {
    return new ClockCheck(EPSILON, new NtpSurvey(List.of(servers), servers[0].offset(), false));
  }

  @ParameterizedTest
  @CsvSource({
    "PT0S, 0",
    "PT0.039S, 0",
    "PT0.039000001S, 1",
    "PT-0.039000001S, 1",
    "PT0.049S, 1",
    "PT0.049000001S, 2",
    "PT-0.049000001S, 2"
  })
  void theExitCodeFollowsTheMargin(String offset, int code) {
    assertThat(check(server("a", offset, false)).health().exitCode()).isEqualTo(code);
  }

  @Test
  void anOutvotedServerWarnsButDoesNotHideWorse() {
    SourceReport liar = server("c", "PT9S", true);
    assertThat(check(server("a", "PT0S", false), liar).health()).isEqualTo(Health.WARNING);
    assertThat(check(server("a", "PT1S", false), liar).health()).isEqualTo(Health.CRITICAL);
  }

  @Test
  void disagreementWithinTheLimitWarns() {
    SourceReport a = server("a", "PT0S", false);
    assertThat(new ClockCheck(EPSILON, new NtpSurvey(List.of(a), a.offset(), true)).health())
        .isEqualTo(Health.WARNING);
  }

  @Test
  void theTextLeadsWithTheWorstFinding() {
    SourceReport silent =
        new SourceReport("c:123", Optional.empty(), false, Optional.of("did not answer"));
    assertThat(
            CheckText.of(
                check(server("a:123", "PT-0.002S", false), server("b:123", "PT9S", true), silent)))
        .isEqualTo(
            """
            WARNING: b:123 is outvoted; this host is 2.000 ms ahead of NTP time, give or take \
            1.000 ms, which is 47.000 ms under the 50 ms limit; c:123 did not answer

            NTP SERVER        OFFSET  UNCERTAINTY        MARGIN
            a:123          -2.000 ms     1.000 ms     47.000 ms
            b:123       +9000.000 ms     1.000 ms  -8951.000 ms  outvoted
            c:123                  -            -             -  did not answer

            Offset is the server's time minus this host's. The limit is half of epsilon, 100 ms.
            """);
  }
}
