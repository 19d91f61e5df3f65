package io.cmsc.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.OptionalInt;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine.TypeConversionException;

class ConvertersTest {
  @ParameterizedTest
  @CsvSource({
    "100ms, PT0.1S",
    "0.1s, PT0.1S",
    "100 ms, PT0.1S",
    "' .1 Seconds ', PT0.1S",
    "100MS, PT0.1S",
    "250us, PT0.00025S",
    "250µs, PT0.00025S",
    "7ns, PT0.000000007S",
    "1.5m, PT90S",
    "2h, PT2H",
    "1d, PT24H"
  })
  void readsDurations(String text, Duration expected) {
    assertThat(Durations.parse(text)).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource({
    "100, no unit",
    "0.1, no unit",
    "-5ms, negative",
    "ms, not a duration",
    "'', not a duration",
    "'0,1s', not a duration",
    "1e3ms, not a duration",
    "5 parsecs, not a unit",
    "99999999999999999999s, 100 years"
  })
  void refusesDurations(String text, String reason) {
    assertThatThrownBy(() -> Durations.parse(text))
        .isInstanceOf(TypeConversionException.class)
        .hasMessageContaining(reason);
  }

  @Test
  void writesDurations() {
    assertThat(Durations.exact(Duration.ofSeconds(2))).isEqualTo("2000 ms");
    assertThat(Durations.signed(Duration.ofNanos(-1_234_567))).isEqualTo("-1.235 ms");
    assertThat(Durations.signed(Duration.ZERO)).isEqualTo("+0.000 ms");
  }

  @ParameterizedTest
  @CsvSource({
    "ntp1, ntp1, 123",
    "ntp.example.:1, ntp.example., 1",
    "' 192.0.2.1:65535 ', 192.0.2.1, 65535",
    "[::1]:124, ::1, 124",
    "[::1], ::1, 123",
    "::1, ::1, 123",
    "2001:db8::, 2001:db8::, 123",
    "[fe80::1%eth7]:5, fe80::1%eth7, 5"
  })
  void readsAddresses(String text, String host, int port) {
    assertThat(new Addresses.Ntp().convert(text))
        .isEqualTo(InetSocketAddress.createUnresolved(host, port));
  }

  @ParameterizedTest
  @CsvSource({
    "123, only a number", ":123, only a number", "'', host name", "a b, host name", "a:, no port",
        "a:0, port 0",
    "a:65536, 65535", "a:b, 65535", "[::1, not an", "a:1:2, not an IP", "10.1, not an IP",
        "ntp://a, no scheme"
  })
  void refusesAddresses(String text, String reason) {
    assertThatThrownBy(() -> new Addresses.Ntp().convert(text))
        .isInstanceOf(TypeConversionException.class)
        .hasMessageContaining(reason);
  }

  @Test
  void aPortIsRequiredWhereThereIsNoDefault() {
    assertThatThrownBy(() -> Addresses.remote("a", OptionalInt.empty()))
        .hasMessageContaining("no port");
  }
}
