package io.cmsc.verification.model;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One search of one model, and what it must find.
 *
 * @param settings the model's switches to turn on
 * @param violates the property that a counter-example must break, or null if all must hold
 */
record Check(
    Kind kind, String title, String model, List<String> settings, @Nullable String violates) {
  enum Kind {
    PROMISE("Every property must hold"),
    PAPER("The paper to the letter must fail"),
    LIMIT("Past a stated limit, a promise must fail"),
    BROKEN("With a rule broken, the checks must fail");

    final String heading;

    Kind(String heading) {
      this.heading = heading;
    }
  }
}
