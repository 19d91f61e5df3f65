package io.cmsc.clocksync;

import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/** What a simulated server's clock reads at one instant. */
record FixedClock(long nowNanos, long boundNanos, ClockStatus status) implements BoundedClock {
  FixedClock(long nowNanos) {
    this(nowNanos, 0, ClockStatus.SYNCHRONIZED);
  }

  @Override
  public ClockReading read() {
    return new ClockReading(
        Instant.ofEpochSecond(0, nowNanos), Optional.of(Duration.ofNanos(boundNanos)), status);
  }
}
