package io.cmsc.cli;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import io.cmsc.clocksync.ClockOffset;
import io.cmsc.clocksync.SourceReport;
import java.util.Locale;

/** A check for programs: one JSON object on one line, which always has a status. */
final class CheckJson {
  private CheckJson() {}

  static String of(ClockCheck check) {
    JsonObject json = start(check.health(), check.summary());
    json.addProperty("epsilon_ms", Durations.millis(check.epsilon()));
    check.ntp().offset().ifPresent(offset -> addOffset(json, check, offset));
    json.addProperty("disagreement", check.ntp().disagreement());
    JsonArray servers = new JsonArray();
    for (SourceReport report : check.ntp().servers()) {
      JsonObject server = new JsonObject();
      server.addProperty("name", report.name());
      report.offset().ifPresent(offset -> addOffset(server, check, offset));
      server.addProperty("outvoted", report.outvoted());
      report.problem().ifPresent(problem -> server.addProperty("error", problem));
      servers.add(server);
    }
    json.add("ntp", servers);
    return json.toString();
  }

  static String error(String message) {
    return start(Health.UNKNOWN, message).toString();
  }

  private static JsonObject start(Health health, String message) {
    JsonObject json = new JsonObject();
    json.addProperty("status", health.name().toLowerCase(Locale.ROOT));
    json.addProperty("message", message);
    return json;
  }

  private static void addOffset(JsonObject json, ClockCheck check, ClockOffset offset) {
    json.addProperty("offset_ms", Durations.millis(offset.offset()));
    json.addProperty("bound_ms", Durations.millis(offset.uncertainty()));
    json.addProperty("margin_ms", Durations.millis(check.margin(offset)));
  }
}
