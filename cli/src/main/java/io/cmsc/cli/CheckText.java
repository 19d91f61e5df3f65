package io.cmsc.cli;

import io.cmsc.clocksync.ClockOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** A check for people: one line that a monitor can show alone, then tables. */
final class CheckText {
  private CheckText() {}

  static String of(ClockCheck check) {
    StringBuilder text = new StringBuilder(headline(check)).append('\n');
    if (!check.ntp().servers().isEmpty()) {
      text.append(table("NTP SERVER", check.standings(Standing.Kind.NTP)))
          .append("Offset is the server's time minus this host's. The limit is half of epsilon, ")
          .append(Durations.exact(check.epsilon()))
          .append(".\n");
    }
    if (!check.peers().peers().isEmpty()) {
      text.append(table("PEER", check.standings(Standing.Kind.PEER)))
          .append("Offset is the peer's time minus this host's. Margin is what its worst pair\n")
          .append("leaves of epsilon, ")
          .append(Durations.exact(check.epsilon()))
          .append('.');
      check
          .peers()
          .worstPair()
          .ifPresent(
              pair -> text.append(" Worst pair: " + pair.ahead() + " and " + pair.behind() + "."));
      text.append('\n');
    }
    return text.toString();
  }

  static String headline(ClockCheck check) {
    return check.health() + ": " + Text.printable(check.summary());
  }

  static List<String> heading(String first) {
    return List.of(first, "OFFSET", "UNCERTAINTY", "MARGIN", "");
  }

  /** {@code measured} is the source's offset, from this host or from a plot's centre. */
  static List<String> row(String name, Optional<ClockOffset> measured, Standing standing) {
    return List.of(
        name,
        measured.map(offset -> Durations.signed(offset.offset())).orElse("-"),
        measured.map(offset -> Durations.measured(offset.uncertainty())).orElse("-"),
        standing.margin().map(Durations::measured).orElse("-"),
        standing.note());
  }

  private static String table(String first, List<Standing> standings) {
    List<List<String>> rows = new ArrayList<>();
    rows.add(heading(first));
    for (Standing standing : standings) {
      rows.add(row(standing.source().name(), standing.source().offset(), standing));
    }
    return "\n" + Text.table(rows) + "\n";
  }
}
