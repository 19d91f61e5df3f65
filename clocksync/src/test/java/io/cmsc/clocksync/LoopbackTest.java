package io.cmsc.clocksync;

import static io.cmsc.clocksync.FakeHost.SECOND;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** The clock, the survey and the server over real sockets. */
@Timeout(60)
class LoopbackTest {
  private static final InetSocketAddress ANY_PORT =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
  private static final Duration PATIENCE = Duration.ofSeconds(20);

  private final List<AutoCloseable> open = new ArrayList<>();

  @AfterEach
  void closeAll() throws Exception {
    for (AutoCloseable each : open) {
      each.close();
    }
  }

  static BoundedClock ahead(long aheadSeconds) {
    return new BoundedClock() {
      @Override
      public long nowNanos() {
        return BoundedClock.system().nowNanos() + aheadSeconds * SECOND;
      }

      @Override
      public ClockReading read() {
        return new FixedClock(nowNanos()).read();
      }
    };
  }

  private InetSocketAddress server(long aheadSeconds) throws IOException {
    NtpServer server = NtpServer.start(ANY_PORT, ahead(aheadSeconds));
    open.add(server);
    return server.address();
  }

  private DatagramSocket socket() throws IOException {
    DatagramSocket socket = new DatagramSocket(ANY_PORT);
    socket.setSoTimeout(20_000);
    open.add(socket);
    return socket;
  }

  private static InetSocketAddress addressOf(DatagramSocket socket) {
    return (InetSocketAddress) socket.getLocalSocketAddress();
  }

  /** Asserts that a clock is within its bound of the host's clock plus so many seconds. */
  static void assertWithinBound(BoundedClock clock, long aheadSeconds) {
    long before = BoundedClock.system().nowNanos() + aheadSeconds * SECOND;
    ClockReading reading = clock.read();
    long after = BoundedClock.system().nowNanos() + aheadSeconds * SECOND;
    long bound = reading.bound().orElseThrow().toNanos();
    assertThat(FakeHost.nanos(reading.time())).isBetween(before - bound, after + bound);
    assertThat(bound).isLessThan(SECOND);
  }

  @Test
  void theClockTakesTheMajoritysTimeAndLeavesNoThread() throws Exception {
    NtpClock clock =
        NtpClock.builder().server(server(-500)).server(server(900)).server(server(-500)).start();
    open.add(clock);
    assertThat(clock.awaitSynchronized(PATIENCE)).isTrue();
    assertWithinBound(clock, -500);
    List<Thread> threads =
        Thread.getAllStackTraces().keySet().stream()
            .filter(t -> t.getName().startsWith("cmsc-clock-"))
            .toList();
    assertThat(threads).hasSizeGreaterThanOrEqualTo(3);
    clock.close();
    for (Thread thread : threads) {
      thread.join(PATIENCE.toMillis());
      assertThat(thread.isAlive()).isFalse();
    }
    assertWithinBound(clock, -500);
  }

  @Test
  void theWaitForASilentServerEnds() throws Exception {
    try (NtpClock clock = NtpClock.builder().server(addressOf(socket())).start()) {
      assertThat(clock.awaitSynchronized(Duration.ofMillis(100))).isFalse();
      assertThat(clock.read().bound()).isEmpty();
      assertThat(clock.problem().orElseThrow()).contains("too few sources");
    }
  }

  @Test
  void forgedRepliesAreSkippedAndTheRealOneIsUsed() throws Exception {
    DatagramSocket real = socket();
    Link link = Link.toNtpServers(List.of(addressOf(real)), HostTime.REAL).get(0);
    CompletableFuture<Answer> answer =
        CompletableFuture.supplyAsync(() -> link.ask(PATIENCE.toNanos()));
    DatagramPacket request = new DatagramPacket(new byte[48], 48);
    real.receive(request);
    long now = BoundedClock.system().nowNanos();
    long wrong = now + 1000 * SECOND;
    send(
        socket(),
        request,
        NtpPackets.reply(request.getData(), 48, wrong, new FixedClock(wrong), 2));
    send(
        real,
        request,
        NtpPackets.reply(NtpPackets.request(2), 48, wrong, new FixedClock(wrong), 2));
    send(real, request, new byte[3]);
    send(real, request, NtpPackets.reply(request.getData(), 48, now, new FixedClock(now), 2));
    long offset = ((Answer.Sample) answer.get()).offsetNanos() - HostTime.REAL.wallOffsetNanos();
    assertThat(Math.abs(offset)).isLessThan(PATIENCE.toNanos());
  }

  private static void send(DatagramSocket from, DatagramPacket to, byte[] bytes)
      throws IOException {
    from.send(new DatagramPacket(bytes, bytes.length, to.getSocketAddress()));
  }

  @Test
  void theServerOutlivesShortAndLongDatagrams() throws Exception {
    InetSocketAddress server = server(0);
    DatagramSocket client = socket();
    client.send(new DatagramPacket(new byte[1], 1, server));
    client.send(new DatagramPacket(new byte[1400], 1400, server));
    assertThat(NtpSurvey.measure(List.of(server), PATIENCE).offset()).isPresent();
  }

  @Test
  void aSurveyOutvotesAFalseServer() throws Exception {
    NtpSurvey survey = NtpSurvey.measure(List.of(server(50), server(-70), server(50)), PATIENCE);
    assertThat(survey.servers())
        .extracting(SourceReport::outvoted)
        .containsExactly(false, true, false);
    ClockOffset offset = survey.offset().orElseThrow();
    assertThat(offset.offset().minusSeconds(50).abs()).isLessThanOrEqualTo(offset.uncertainty());
    assertThat(offset.uncertainty()).isLessThan(PATIENCE);
  }

  @Test
  void aSurveyWithNoMajoritySpansTheAnswers() throws Exception {
    NtpSurvey survey = NtpSurvey.measure(List.of(server(0), server(100)), PATIENCE);
    assertThat(survey.disagreement()).isTrue();
    assertThat(survey.offset().orElseThrow().worstCase()).isGreaterThan(Duration.ofSeconds(100));
  }

  @Test
  void aSurveyOfASilentServerEndsAndSaysWhy() throws Exception {
    NtpSurvey survey = NtpSurvey.measure(List.of(addressOf(socket())), Duration.ofMillis(200));
    assertThat(survey.offset()).isEmpty();
    assertThat(survey.disagreement()).isFalse();
    assertThat(survey.servers().get(0).problem()).contains("did not answer");
  }

  @Test
  void aServerUnderTwoNamesHasOneVote() throws Exception {
    InetSocketAddress server = server(0);
    InetSocketAddress alias =
        InetSocketAddress.createUnresolved(server.getAddress().getHostAddress(), server.getPort());
    assertThat(NtpSurvey.measure(List.of(server, alias, server), PATIENCE).servers())
        .hasSize(2)
        .extracting(SourceReport::problem)
        .filteredOn(Optional::isPresent)
        .singleElement()
        .asString()
        .contains("the same server");
  }

  @Test
  void mistakesAreRefusedWithTheCause() throws Exception {
    InetSocketAddress taken = server(0);
    assertThatThrownBy(() -> NtpServer.start(taken, BoundedClock.system()))
        .hasMessageContaining("cannot serve NTP on")
        .hasMessageContaining(":" + taken.getPort());
    assertThatThrownBy(() -> NtpServer.start(ANY_PORT, BoundedClock.system(), 16))
        .hasMessageContaining("1 to 15");
    assertThatThrownBy(() -> NtpClock.builder().start()).hasMessageContaining("server()");
    assertThatThrownBy(() -> NtpClock.builder().server(taken).chrony(taken.getPort()).start())
        .hasMessageContaining("not both");
    assertThatThrownBy(() -> NtpClock.builder().server("localhost:123"))
        .hasMessageContaining("InetSocketAddress");
    assertThatThrownBy(() -> NtpClock.builder().server(ANY_PORT)).hasMessageContaining("port");
    assertThatThrownBy(() -> NtpClock.builder().maxDriftPpm(Double.NaN))
        .hasMessageContaining("ppm");
    assertThatThrownBy(() -> NtpClock.builder().pollInterval(Duration.ZERO))
        .hasMessageContaining("100 ms");
  }
}
