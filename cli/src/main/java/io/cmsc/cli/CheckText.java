package io.cmsc.cli;

import io.cmsc.clocksync.ClockOffset;
import io.cmsc.clocksync.SourceReport;
import java.util.ArrayList;
import java.util.List;

/** A check for people: one line that a monitor can show alone, then a table. */
final class CheckText {
  private CheckText() {}

  static String of(ClockCheck check) {
    List<List<String>> rows = new ArrayList<>();
    rows.add(List.of("NTP SERVER", "OFFSET", "UNCERTAINTY", "MARGIN", ""));
    for (SourceReport server : check.ntp().servers()) {
      rows.add(row(check, server));
    }
    return check.health()
        + ": "
        + Text.printable(check.summary())
        + "\n\n"
        + Text.table(rows)
        + "\nOffset is the server's time minus this host's. The limit is half of epsilon, "
        + Durations.exact(check.epsilon())
        + ".\n";
  }

  private static List<String> row(ClockCheck check, SourceReport source) {
    String note = source.outvoted() ? "outvoted" : source.problem().orElse("");
    if (source.offset().isEmpty()) {
      return List.of(source.name(), "-", "-", "-", note);
    }
    ClockOffset offset = source.offset().get();
    return List.of(
        source.name(),
        Durations.signed(offset.offset()),
        Durations.measured(offset.uncertainty()),
        Durations.measured(check.margin(offset)),
        note);
  }
}
