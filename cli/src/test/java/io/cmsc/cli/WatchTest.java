package io.cmsc.cli;

import static io.cmsc.cli.ClockCheckTest.peers;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.cmsc.clocksync.NtpSurvey;
import io.cmsc.clocksync.SourceReport;
import java.io.IOException;
import java.io.InputStream;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(60)
class WatchTest {
  private static History history(String... rounds) {
    History history = History.EMPTY;
    for (int i = 0; i < rounds.length; i++) {
      history = history.with(Instant.ofEpochSecond(i), peers(rounds[i]));
    }
    return history;
  }

  @Test
  void thePlotPutsEachPeerAgainstTheMedianAndEpsilon() {
    History history =
        history("900 900 900", "900 900 950", "900 900 5000", "800 900 silent", "800 900 900");
    assertThat(TerminalPlot.draw(history, 30, 20, false))
        .containsSubsequence(
            "  above |                 C:",
            "+100 ms |==================B=",
            " +50 ms |----------------C---",
            "      0 |               ***A*",
            " -50 ms |--------------------",
            "-100 ms |===================A",
            "  below |                   :");
  }

  @Test
  void thePlotFitsAnyTerminalAndKeepsTheWorstPeerInSight() {
    History history = history("0 ".repeat(63) + "5000");
    for (int columns : new int[] {2, 5, 20, 80, 400}) {
      for (int rows : new int[] {2, 10, 24, 100}) {
        assertThat(TerminalPlot.draw(history, columns, rows, false))
            .hasSizeLessThan(rows)
            .allMatch(line -> line.length() < columns);
      }
    }
    assertThat(TerminalPlot.draw(history, 80, 24, false))
        .anyMatch(line -> line.contains("peer p63"));
  }

  @Test
  void historyIsBounded() {
    History history = History.EMPTY;
    for (int i = 0; i <= History.MAX_ROUNDS; i++) {
      history = history.with(Instant.ofEpochSecond(i), peers("0"));
    }
    assertThat(history.rounds()).hasSize(History.MAX_ROUNDS);
    assertThat(history.rounds().get(0).time()).isEqualTo(Instant.ofEpochSecond(1));
  }

  private static String get(String url) throws IOException {
    try (InputStream in = URI.create(url).toURL().openConnection(Proxy.NO_PROXY).getInputStream()) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }

  @Test
  void servesThePageAndTheMetricsThatTheManualLists() throws IOException {
    try (WatchServer server = new WatchServer(new ClockWatchCommand.HttpAddress().convert("0"))) {
      assertThat(server.url()).startsWith("http://127.0.0.1:");
      server.show(history("0 10 20", "0 silent 20", "0 10 silent"));
      String page = get(server.url());
      assertThat(page).contains("<h1>UNKNOWN</h1>").doesNotContain("src=", "href=");
      assertThat(page.split("<polyline", -1)).as("a gap splits a line").hasSize(1 + 4);

      String metrics = get(server.url() + "metrics");
      assertThat(metrics.lines())
          .contains(
              "cmsc_watch_status{status=\"unknown\"} 1",
              "cmsc_watch_pair_margin_seconds 0.088",
              "cmsc_watch_source_offset_seconds{kind=\"peer\",source=\"p1\"} 0.01",
              "cmsc_watch_source_up{kind=\"peer\",source=\"p2\"} 0");
      String manual = Files.readString(Path.of("../docs/operations.md"));
      assertThat(names(manual)).containsExactlyInAnyOrderElementsOf(names(metrics));
    }
  }

  private static List<String> names(String text) {
    return Pattern.compile("cmsc_watch_\\w+")
        .matcher(text)
        .results()
        .map(match -> match.group())
        .distinct()
        .toList();
  }

  @Test
  void aNameStaysTextInThePageAndTheMetrics() throws IOException {
    SourceReport peer = ClockCheckTest.server("<b>\"\\\n", "PT0S", false);
    History history =
        History.EMPTY.with(
            Instant.EPOCH,
            new ClockCheck(
                Duration.ofSeconds(1), ClockCheck.NO_NTP, new PeerSurvey(List.of(peer))));
    assertThat(new WatchPage().of(history)).contains("&lt;b&gt;&quot;").doesNotContain("<b>");
    assertThat(WatchMetrics.of(history.latest())).contains("source=\"<b>\\\"\\\\\\n\"");
  }

  /**
   * The seconds at which a watch that runs once a second for 100 s asks a server that says this.
   */
  private static String secondsAsked(SourceReport answer) throws InterruptedException {
    AtomicLong second = new AtomicLong();
    List<String> asked = new ArrayList<>();
    NtpPoller poller =
        poller(
            second,
            (servers, once) -> {
              if (servers.isEmpty()) {
                return ClockCheck.NO_NTP;
              }
              asked.add(second.toString());
              return new NtpSurvey(List.of(answer), answer.offset(), false);
            });
    for (; second.get() < 100; second.incrementAndGet()) {
      SourceReport shown = poller.survey().servers().get(0);
      boolean refused =
          second.get() >= 30 && answer.problem().orElse("").matches(".*(DENY|RSTR).*");
      assertThat(shown)
          .isEqualTo(
              refused
                  ? new SourceReport(answer.name(), Optional.empty(), false, answer.problem())
                  : answer);
    }
    return String.join(" ", asked);
  }

  @Test
  void ntpIsAskedOncePerIntervalAndSoonerOnlyWhileSilent() throws InterruptedException {
    assertThat(secondsAsked(ClockCheckTest.server("a", "PT0S", false))).isEqualTo("0 30 60 90");
    assertThat(secondsAsked(new SourceReport("a", Optional.empty(), false, Optional.of("silent"))))
        .isEqualTo("0 2 6 14 30 60 90");
  }

  @ParameterizedTest
  @CsvSource({"RATE, 0 64", "DENY, 0", "RSTR, 0"})
  void aRealKissOfDeathIsObeyed(String code, String seconds) throws Exception {
    try (DatagramSocket socket = new DatagramSocket(Shop.ANY_PORT)) {
      new Thread(() -> kiss(socket, code)).start();
      InetSocketAddress address = (InetSocketAddress) socket.getLocalSocketAddress();
      NtpSurvey survey = NtpSurvey.measure(List.of(address), Duration.ofSeconds(30));
      assertThat(secondsAsked(survey.servers().get(0))).isEqualTo(seconds);
    }
  }

  @ParameterizedTest
  @CsvSource({"RATE, 0 64", "DENY, 0"})
  void aKissThatFollowsAGoodAnswerIsObeyedToo(String code, String seconds) throws Exception {
    try (DatagramSocket socket = new DatagramSocket(Shop.ANY_PORT)) {
      // The kiss must come within the survey's short wait for a follow-up, so a stall means another
      // try.
      SourceReport report = null;
      for (int tries = 0; tries < 10 && (report == null || report.problem().isEmpty()); tries++) {
        Thread server =
            new Thread(
                () -> {
                  kiss(socket, null);
                  kiss(socket, code);
                });
        server.start();
        InetSocketAddress address = (InetSocketAddress) socket.getLocalSocketAddress();
        report = NtpSurvey.measure(List.of(address), Duration.ofSeconds(30)).servers().get(0);
        server.join();
      }

      assertThat(report.offset()).isPresent();
      assertThat(secondsAsked(report)).isEqualTo(seconds);
    }
  }

  @Test
  void afterARateKissNeitherBurstsNorSilenceBringRequestsSooner() throws InterruptedException {
    AtomicLong second = new AtomicLong();
    List<String> asked = new ArrayList<>();
    NtpPoller poller =
        poller(
            second,
            (servers, once) -> {
              String problem = asked.isEmpty() ? "sent kiss-o'-death RATE" : "did not answer";
              asked.add(second + (once ? " once" : " burst"));
              return new NtpSurvey(
                  List.of(new SourceReport("a", Optional.empty(), false, Optional.of(problem))),
                  Optional.empty(),
                  false);
            });
    for (; second.get() < 150; second.incrementAndGet()) {
      poller.survey();
    }

    assertThat(asked).containsExactly("0 burst", "64 once", "128 once");
  }

  /** Polls one server every 30 s, on a clock that counts whole seconds. */
  private static NtpPoller poller(AtomicLong second, NtpPoller.Measure measure) {
    return new NtpPoller(
        List.of(InetSocketAddress.createUnresolved("a", 123)),
        Duration.ofSeconds(30),
        measure,
        () -> second.get() * 1_000_000_000);
  }

  /** Answers one request with a kiss code or, given null, with the time to the second. */
  private static void kiss(DatagramSocket socket, String code) {
    byte[] bytes = new byte[48];
    DatagramPacket packet = new DatagramPacket(bytes, bytes.length);
    try {
      socket.receive(packet);
      // Version 4, server mode, stratum 0, the code, and the request's stamp as the origin.
      bytes[0] = 0x24;
      bytes[1] = (byte) (code == null ? 1 : 0);
      System.arraycopy(bytes, 40, bytes, 24, 8);
      if (code == null) {
        long stamp = (System.currentTimeMillis() / 1000 + 2_208_988_800L) << 32;
        ByteBuffer.wrap(bytes)
            .put(3, (byte) -20)
            .putLong(16, stamp)
            .putLong(32, stamp)
            .putLong(40, stamp);
      } else {
        System.arraycopy(code.getBytes(UTF_8), 0, bytes, 12, 4);
      }
      socket.send(packet);
    } catch (IOException e) {
      throw new AssertionError(e);
    }
  }
}
