package io.cmsc.cli;

import static io.cmsc.cli.Run.cmsc;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonObject;
import io.cmsc.clocksync.BoundedClock;
import io.cmsc.clocksync.ClockReading;
import io.cmsc.clocksync.NtpServer;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(60)
class MainTest {
  private static final InetSocketAddress ANY_PORT =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

  @Test
  void showsItsVersionHelpAndCompletion() {
    assertThat(cmsc("--version").out()).matches("cmsc \\d+\\.\\d+\\.\\d+\\S*\\s+");
    assertThat(cmsc("--help").out()).contains("Examples:", "clock");
    assertThat(cmsc("clock", "check", "--help").out()).contains("Examples:", "20% of");
    assertThat(cmsc("completion").out()).contains("complete -F", "--epsilon");
  }

  @ParameterizedTest
  @CsvSource({
    "clock, Missing required subcommand",
    "clock chek, Did you mean",
    "clock check, --ntp",
    "clock check --ntp 123, only a number",
    "clock check --ntp @nowhere, host name",
    "clock check --epsilon 100, no unit",
    "clock check --ntp 127.0.0.1:1 --epsilon 0s, above zero",
    "clock check --peer 127.0.0.1, has no port",
    "clock check --peer 127.0.0.1:1 --keys /no/such/file, Cannot read key file",
    "clock watch --peer 127.0.0.1:1 --interval 1ms, at least 100ms",
    "clock watch --peer 127.0.0.1:1 --count 0, at least 1",
    "clock watch --peer 127.0.0.1:1 --http 99999, 65535",
    "list, HOST:PORT",
    "list shop.Orders, has no port",
    "list --descriptor-set pom.xml, not a descriptor set",
    "list --descriptor-set /no/such/file, cannot read /no/such/file",
    "call 127.0.0.1:1, METHOD",
    "call 127.0.0.1:1 a.B/C --deadline 5, no unit",
    "call 127.0.0.1:1 a.B/C --deadline 0s, above zero",
    "call 127.0.0.1:1 a.B/C --lifetime 1h, lifetime must be",
    "call 127.0.0.1:1 a.B/C -H token, NAME: VALUE",
    "call 127.0.0.1:1 a.B/C -H a-bin:!, base64",
    "call 127.0.0.1:1 a.B/C -H a:é, ASCII",
    "stats 127.0.0.1:1 --epsilon 1h, epsilon must be",
    "state show /no/such/directory, no such directory",
    "state reset src, not a state directory",
    "keygen, --out",
    "keygen --out -, never printed",
    "keygen --out /no/such/file --name a/b, ASCII letters",
    "clock serve --port 0 --stratum 16, 1 to 15",
    "clock serve --port 70000, 65535",
    "clock serve --listen 123, only a number",
    "clock serve --listen 127.0.0.1:1 --port 2, keep one"
  })
  void aMistakeGetsItsCauseAndNoStackTrace(String args, String cause) {
    Run run = cmsc(args.split(" ", -1));
    assertThat(run.code()).isEqualTo(3);
    assertThat(run.err()).startsWith("cmsc: ").contains(cause).doesNotContain("Exception", "\tat ");
    assertThat(run.out()).isEmpty();
  }

  @Test
  void badUsageStillGivesJsonAndKeepsTextAsText() {
    String typed = "\"a\n\033[2J";
    Run run = cmsc("clock", "check", "--ntp", typed, "--json");
    assertThat(run.code()).isEqualTo(3);
    assertThat(run.json().get("status").getAsString()).isEqualTo("unknown");
    assertThat(run.json().get("message").getAsString()).contains(typed);
    assertThat(run.out() + run.err()).doesNotContain("\033");
  }

  @Test
  void aServerFarAheadIsCritical() throws IOException {
    BoundedClock ahead =
        new BoundedClock() {
          @Override
          public long nowNanos() {
            return BoundedClock.system().nowNanos() + 5_000_000_000L;
          }

          @Override
          public ClockReading read() {
            ClockReading host = BoundedClock.system().read();
            return new ClockReading(host.time().plusSeconds(5), host.bound(), host.status());
          }
        };
    try (NtpServer server = NtpServer.start(ANY_PORT, ahead)) {
      Run run = cmsc("clock", "check", "--ntp", Addresses.format(server.address()), "--json");
      JsonObject json = run.json();
      assertThat(run.code()).isEqualTo(2);
      assertThat(json.get("status").getAsString()).isEqualTo("critical");
      assertThat(json.get("offset_ms").getAsDouble())
          .isCloseTo(5000, within(json.get("bound_ms").getAsDouble()));
    }
  }

  @Test
  void aSilentServerIsUnknown() throws IOException {
    try (DatagramSocket silent = new DatagramSocket(ANY_PORT)) {
      String address = Addresses.format((InetSocketAddress) silent.getLocalSocketAddress());
      Run run = cmsc("clock", "check", "--ntp", address, "--json");
      assertThat(run.code()).isEqualTo(3);
      assertThat(run.json().has("offset_ms")).isFalse();
      assertThat(run.json().get("message").getAsString()).contains(address + " did not answer");
    }
  }

  @Test
  void aServingProcessPassesTheCheckAndHoldsItsPort() throws Exception {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    Process serve =
        new ProcessBuilder(
                java,
                "-cp",
                System.getProperty("java.class.path"),
                Main.class.getName(),
                "clock",
                "serve",
                "--port",
                "0")
            .redirectError(ProcessBuilder.Redirect.DISCARD)
            .start();
    try {
      String line = serve.inputReader(UTF_8).readLine();
      assertThat(line).startsWith("Serving NTP on 127.0.0.1:");
      String address = line.split(" ", -1)[3];
      Run check = cmsc("clock", "check", "--ntp", address, "--epsilon", "10 s");
      assertThat(check.out()).startsWith("OK: ");
      assertThat(check.code()).isZero();
      Run second = cmsc("clock", "serve", "--listen", address);
      assertThat(second.code()).isEqualTo(3);
      assertThat(second.err()).contains("cannot serve NTP on " + address).doesNotContain("\tat ");
    } finally {
      serve.destroyForcibly().waitFor();
    }
  }
}
