package io.cmsc.cli;

import java.time.Duration;
import java.util.Locale;

/** A check's result, as monitoring plugins name it, from the least pressing to the most. */
enum Health {
  OK(0),
  WARNING(1),
  UNKNOWN(3),
  CRITICAL(2);

  private final int exitCode;

  Health(int exitCode) {
    this.exitCode = exitCode;
  }

  /** Judges the largest difference that a measurement allows against its limit. */
  static Health of(Duration worstCase, Duration limit) {
    Duration margin = limit.minus(worstCase);
    if (margin.isNegative()) {
      return CRITICAL;
    }
    return margin.multipliedBy(5).compareTo(limit) < 0 ? WARNING : OK;
  }

  /** The name in JSON and in metrics. */
  String key() {
    return name().toLowerCase(Locale.ROOT);
  }

  int exitCode() {
    return exitCode;
  }
}
