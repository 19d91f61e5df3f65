package io.cmsc.clocksync;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/**
 * A time, and how far to trust it.
 *
 * @param time what the clock read
 * @param bound the true time was within this of {@code time}; empty if the clock claims no bound
 * @param status how the clock stands with its source
 */
public record ClockReading(Instant time, Optional<Duration> bound, ClockStatus status) {
  /** Refuses a null part and a negative bound. */
  public ClockReading {
    requireNonNull(time, "time");
    requireNonNull(status, "status");
    if (bound.isPresent() && bound.get().isNegative()) {
      throw new IllegalArgumentException("the bound is negative: " + bound.get());
    }
  }
}
