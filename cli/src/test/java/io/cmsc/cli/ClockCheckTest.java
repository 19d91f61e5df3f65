package io.cmsc.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.cmsc.clocksync.ClockOffset;
import io.cmsc.clocksync.NtpSurvey;
import io.cmsc.clocksync.SourceReport;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ClockCheckTest {
  private static final Duration EPSILON = Duration.ofMillis(100);
  private static final PeerSurvey NO_PEERS = new PeerSurvey(List.of());

  static SourceReport server(String name, String offset, boolean outvoted) {
    ClockOffset measured = new ClockOffset(Duration.parse(offset), Duration.ofMillis(1));
    return new SourceReport(name, Optional.of(measured), outvoted, Optional.empty());
  }

  private static ClockCheck check(SourceReport... servers) {
    return new ClockCheck(
        EPSILON, new NtpSurvey(List.of(servers), servers[0].offset(), false), NO_PEERS);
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
    assertThat(
            new ClockCheck(EPSILON, new NtpSurvey(List.of(a), a.offset(), true), NO_PEERS).health())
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

  /** Peers p0, p1 and so on, each with an offset in milliseconds, give or take 1, or "silent". */
  static ClockCheck peers(String offsets) {
    List<SourceReport> peers = new ArrayList<>();
    for (String offset : offsets.split(" ", -1)) {
      String name = "p" + peers.size();
      peers.add(
          offset.equals("silent")
              ? new SourceReport(name, Optional.empty(), false, Optional.of("did not answer"))
              : server(
                  name,
                  Durations.parse(offset.replace("-", "") + "ms")
                      .multipliedBy(offset.startsWith("-") ? -1 : 1)
                      .toString(),
                  false));
    }
    return new ClockCheck(EPSILON, ClockCheck.NO_NTP, new PeerSurvey(peers));
  }

  @ParameterizedTest
  @CsvSource({
    "-39 0 39, 0",
    "-39 0 39.001, 1",
    "-49 0 49, 1",
    "-49 0 49.001, 2",
    "5000 5001, 0",
    "79, 0",
    "-99, 1",
    "-99.001, 2",
    "silent, 3",
    "0 1 silent, 3",
    "0 500 silent, 2"
  })
  void peersAreJudgedByTheirWorstPair(String offsets, int code) {
    assertThat(peers(offsets).health().exitCode()).isEqualTo(code);
  }

  @Test
  void theJsonNamesTheWorstPairAndEachPeersMargin() {
    assertThat(CheckJson.of(peers("10 -20 130 silent")))
        .isEqualTo(
            """
            {"status":"critical","message":"p2 is 150.000 ms ahead of p1, give or take 2.000 ms, \
            which is 52.000 ms over the 100 ms limit; p3 did not answer","epsilon_ms":100,\
            "disagreement":false,"ntp":[],"peers":[\
            {"name":"p0","offset_ms":10,"bound_ms":1,"margin_ms":-22},\
            {"name":"p1","offset_ms":-20,"bound_ms":1,"margin_ms":-52},\
            {"name":"p2","offset_ms":130,"bound_ms":1,"margin_ms":-52},\
            {"name":"p3","error":"did not answer"}],\
            "worst_pair":{"ahead":"p2","behind":"p1","offset_ms":150,"bound_ms":2,"margin_ms":-52}}\
            """);
  }

  @ParameterizedTest
  @CsvSource({
    "0 10 5000, OK OK CRITICAL",
    "-45 0 60, WARNING OK CRITICAL",
    "0 0 70, OK OK OK",
    "0 5000, OK CRITICAL",
    "5000, CRITICAL"
  })
  void onlyThePeersFarFromTheRestAreBlamed(String offsets, String blame) {
    assertThat(peers(offsets).standings().stream().map(each -> each.health().name()))
        .containsExactly(blame.split(" ", -1));
  }

  @ParameterizedTest
  @CsvSource({"300, 1200", "1000, 1000", "5000, 800"})
  void aSlowStartShortensTheWait(long startUpMillis, long waitMillis) {
    assertThat(ClockCheckCommand.limitAfter(Duration.ofMillis(startUpMillis)))
        .hasMillis(waitMillis);
  }

  @Test
  void aHostFarFromAHealthyFleetIsToldSo() {
    assertThat(peers("5000 5001").summary()).contains("is 5000.000 ms behind the median peer");
  }
}
