package io.cmsc.clocksync;

import static io.cmsc.clocksync.FakeHost.SECOND;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Assertions.fail;
import static org.junit.jupiter.api.Assumptions.abort;

import java.io.File;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Against a real chronyd, which is always run with -x or -Q, so that it never sets the clock. */
class ChronyTest {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();
  private static final String HOST = LOOPBACK.getHostAddress();
  private static final Duration PATIENCE = Duration.ofSeconds(30);
  private static final Duration POLL = Duration.ofMillis(100);

  @TempDir Path dir;
  private Process chronyd;

  @AfterEach
  void stop() throws InterruptedException {
    if (chronyd != null) {
      chronyd.destroyForcibly().waitFor();
    }
  }

  @Test
  void ourClientAgreesWithChronydWithinItsBound() throws Exception {
    int port = freePort();
    start(
        "-x",
        "port " + port,
        "bindaddress " + HOST,
        "allow " + HOST,
        "local stratum 8",
        "cmdport 0");
    try (NtpClock clock =
        NtpClock.builder()
            .server(new InetSocketAddress(LOOPBACK, port))
            .pollInterval(POLL)
            .start()) {
      assertThat(clock.awaitSynchronized(PATIENCE)).as(log()).isTrue();
      for (int i = 0; i < 50; i++) {
        LoopbackTest.assertWithinBound(clock, 0);
        Thread.sleep(10);
      }
      System.out.println("Against chronyd: " + clock.sources() + ", " + clock.read());
    }
  }

  @Test
  void chronydAcceptsOurServer() throws Exception {
    try (NtpServer server = serverAhead(5)) {
      start("-Q", source(server) + " iburst", "cmdport 0");
      assertThat(chronyd.waitFor(PATIENCE.toSeconds(), TimeUnit.SECONDS)).as(log()).isTrue();
      Matcher result = Pattern.compile("System clock wrong by (\\S+) seconds").matcher(log());
      assertThat(result.find()).as(log()).isTrue();
      assertThat(Double.parseDouble(result.group(1))).isCloseTo(5, within(0.5));
    }
  }

  @Test
  void theBoundFromChronydCoversTheErrorThatItHasMeasured() throws Exception {
    int port = freePort();
    try (NtpServer server = serverAhead(5);
        NtpClock clock = NtpClock.builder().chrony(port).pollInterval(POLL).start()) {
      start("-x", source(server), "port 0", "cmdport " + port, "bindcmdaddress " + HOST);
      assertThat(clock.awaitSynchronized(PATIENCE)).as(log()).isTrue();
      await(() -> clock.read().bound().orElseThrow().compareTo(Duration.ofMillis(5500)) < 0);
      assertThat(clock.read().bound().orElseThrow()).isGreaterThan(Duration.ofMillis(4900));
      long before = BoundedClock.system().nowNanos();
      assertThat(clock.nowNanos())
          .isBetween(before - SECOND, BoundedClock.system().nowNanos() + SECOND);
      stop();
      await(() -> clock.read().status() == ClockStatus.FREE_RUNNING);
    }
  }

  @Test
  void aChronydWithNoSourceGivesNoBound() throws Exception {
    int port = freePort();
    start("-x", "port 0", "cmdport " + port, "bindcmdaddress " + HOST);
    try (NtpClock clock = NtpClock.builder().chrony(port).pollInterval(POLL).start()) {
      await(() -> clock.problem().orElseThrow().contains("is not synchronized"));
      assertThat(clock.read().bound()).isEmpty();
    }
  }

  private static NtpServer serverAhead(long seconds) throws IOException {
    return NtpServer.start(new InetSocketAddress(LOOPBACK, 0), LoopbackTest.ahead(seconds));
  }

  private static String source(NtpServer server) {
    return "server " + HOST + " port " + server.address().getPort() + " minpoll -4 maxpoll -4";
  }

  /** Directives on the command line take the place of the host's configuration. */
  private void start(String mode, String... directives) throws IOException {
    List<String> command =
        new ArrayList<>(
            List.of(
                findChronyd().toString(), mode, "-d", "-U", "-u", System.getProperty("user.name")));
    command.addAll(List.of("pidfile " + dir.resolve("pid"), "bindcmdaddress /"));
    command.addAll(List.of(directives));
    chronyd =
        new ProcessBuilder(command)
            .redirectErrorStream(true)
            .redirectOutput(dir.resolve("log").toFile())
            .start();
  }

  private String log() throws IOException {
    return Files.readString(dir.resolve("log"));
  }

  private void await(BooleanSupplier condition) throws Exception {
    long start = System.nanoTime();
    while (!condition.getAsBoolean()) {
      assertThat(System.nanoTime() - start).as(log()).isLessThan(PATIENCE.toNanos());
      Thread.sleep(20);
    }
  }

  private static int freePort() throws IOException {
    try (DatagramSocket socket = new DatagramSocket(0, LOOPBACK)) {
      return socket.getLocalPort();
    }
  }

  private static Path findChronyd() {
    String home = System.getenv().getOrDefault("HOME", System.getProperty("user.home"));
    String cache = System.getenv().getOrDefault("XDG_CACHE_HOME", home + "/.cache");
    String path = System.getenv().getOrDefault("PATH", "");
    String missing = "chronyd is not installed; '.ci/run --tools' provides it";
    return Stream.concat(
            Stream.of(cache + "/cmsc/chrony/usr/sbin", "/usr/sbin"),
            Pattern.compile(File.pathSeparator).splitAsStream(path))
        .map(folder -> Path.of(folder, "chronyd"))
        .filter(Files::isExecutable)
        .findFirst()
        .orElseGet(() -> "true".equals(System.getenv("CI")) ? fail(missing) : abort(missing));
  }
}
