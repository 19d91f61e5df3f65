package io.cmsc.cli;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import io.cmsc.clocksync.ClockOffset;
import java.time.Instant;

/** A check for programs: one JSON object on one line, which always has a status. */
final class CheckJson {
  private CheckJson() {}

  static String of(ClockCheck check) {
    return Text.printableJson(object(check).toString());
  }

  /** One round of a watch. */
  static String of(ClockCheck check, Instant time) {
    JsonObject json = object(check);
    json.addProperty("time", time.toString());
    return Text.printableJson(json.toString());
  }

  static String error(String message) {
    return Text.printableJson(start(Health.UNKNOWN, message).toString());
  }

  private static JsonObject object(ClockCheck check) {
    JsonObject json = start(check.health(), check.summary());
    json.addProperty("epsilon_ms", Durations.millis(check.epsilon()));
    check
        .ntp()
        .offset()
        .ifPresent(
            offset -> {
              addOffset(json, offset);
              json.addProperty("margin_ms", Durations.millis(check.margin(offset)));
            });
    json.addProperty("disagreement", check.ntp().disagreement());
    json.add("ntp", sources(check, Standing.Kind.NTP));
    json.add("peers", sources(check, Standing.Kind.PEER));
    check.peers().worstPair().ifPresent(pair -> json.add("worst_pair", pair(check, pair)));
    return json;
  }

  private static JsonArray sources(ClockCheck check, Standing.Kind kind) {
    JsonArray sources = new JsonArray();
    for (Standing standing : check.standings(kind)) {
      JsonObject json = new JsonObject();
      json.addProperty("name", standing.source().name());
      standing.source().offset().ifPresent(offset -> addOffset(json, offset));
      standing.margin().ifPresent(left -> json.addProperty("margin_ms", Durations.millis(left)));
      if (kind == Standing.Kind.NTP) {
        json.addProperty("outvoted", standing.source().outvoted());
      }
      String field = standing.source().offset().isEmpty() ? "error" : "warning";
      standing.source().problem().ifPresent(problem -> json.addProperty(field, problem));
      sources.add(json);
    }
    return sources;
  }

  private static JsonObject pair(ClockCheck check, PeerSurvey.Pair pair) {
    JsonObject json = new JsonObject();
    json.addProperty("ahead", pair.ahead());
    json.addProperty("behind", pair.behind());
    addOffset(json, pair.difference());
    json.addProperty("margin_ms", Durations.millis(check.margin(pair)));
    return json;
  }

  private static JsonObject start(Health health, String message) {
    JsonObject json = new JsonObject();
    json.addProperty("status", health.key());
    json.addProperty("message", message);
    return json;
  }

  private static void addOffset(JsonObject json, ClockOffset offset) {
    json.addProperty("offset_ms", Durations.millis(offset.offset()));
    json.addProperty("bound_ms", Durations.millis(offset.uncertainty()));
  }
}
