package io.cmsc.cli;

import io.cmsc.clocksync.ClockOffset;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** A watch's latest round, in Prometheus's text format. What was not measured has no sample. */
final class WatchMetrics {
  private final StringBuilder text = new StringBuilder();
  private final List<Standing> standings;
  private String family = "";

  private WatchMetrics(ClockCheck check) {
    standings = check.standings();
  }

  static String of(History.Round round) {
    WatchMetrics metrics = new WatchMetrics(round.check());
    metrics.write(round.check(), round.time());
    return metrics.text.toString();
  }

  private void write(ClockCheck check, Instant time) {
    begin("status", "1 for the present result of the check, and 0 for the others");
    for (Health health : Health.values()) {
      sample("{status=\"" + health.key() + "\"}", flag(health == check.health()));
    }
    single(
        "timestamp_seconds",
        "When the latest round ended",
        Optional.of(Duration.between(Instant.EPOCH, time)));
    single("epsilon_seconds", "The most that two clocks may differ", Optional.of(check.epsilon()));

    Optional<ClockOffset> ntp = check.ntp().offset();
    single("ntp_offset_seconds", "NTP time minus this host's", ntp.map(ClockOffset::offset));
    single("ntp_bound_seconds", "That offset's uncertainty", ntp.map(ClockOffset::uncertainty));
    single("ntp_margin_seconds", "What this host leaves of epsilon/2", ntp.map(check::margin));
    single(
        "pair_margin_seconds",
        "What the worst pair of peers leaves of epsilon",
        check.peers().worstPair().map(check::margin));

    perSource(
        "source_up",
        "1 if the source gave a usable answer",
        each -> Optional.of(flag(each.source().offset().isPresent())));
    perSource(
        "source_outvoted",
        "1 if the other NTP servers contradict this one",
        each -> Optional.of(flag(each.source().outvoted())));
    perSource(
        "source_offset_seconds",
        "The source's time minus this host's",
        each -> each.source().offset().map(offset -> seconds(offset.offset())));
    perSource(
        "source_bound_seconds",
        "That offset's uncertainty",
        each -> each.source().offset().map(offset -> seconds(offset.uncertainty())));
    perSource(
        "source_margin_seconds",
        "The margin against this NTP server, or of this peer's worst pair",
        each -> each.margin().map(WatchMetrics::seconds));
  }

  private void single(String name, String help, Optional<Duration> value) {
    begin(name, help);
    value.ifPresent(duration -> sample("", seconds(duration)));
  }

  private void perSource(String name, String help, Function<Standing, Optional<String>> value) {
    begin(name, help);
    for (Standing each : standings) {
      String source =
          each.source().name().replace("\\", "\\\\").replace("\"", "\\\"").replace("\n", "\\n");
      String labels = "{kind=\"" + each.kind().key() + "\",source=\"" + source + "\"}";
      value.apply(each).ifPresent(number -> sample(labels, number));
    }
  }

  private void begin(String name, String help) {
    family = "cmsc_watch_" + name;
    text.append("# HELP " + family + " " + help + "\n# TYPE " + family + " gauge\n");
  }

  private void sample(String labels, String value) {
    text.append(family).append(labels).append(' ').append(value).append('\n');
  }

  private static String flag(boolean value) {
    return value ? "1" : "0";
  }

  private static String seconds(Duration duration) {
    return Durations.millis(duration).movePointLeft(3).stripTrailingZeros().toPlainString();
  }
}
