package io.cmsc.clocksync;

import java.time.Duration;

/**
 * A measured difference between another clock and this host's wall clock.
 *
 * @param offset the other clock minus this host's: positive if this host is behind
 * @param uncertainty the true difference is within this of {@code offset}
 */
public record ClockOffset(Duration offset, Duration uncertainty) {
  /** Refuses a negative uncertainty. */
  public ClockOffset {
    if (uncertainty.isNegative()) {
      throw new IllegalArgumentException("the uncertainty is negative: " + uncertainty);
    }
  }

  /** Returns the largest difference that the measurement allows: |offset| + uncertainty. */
  public Duration worstCase() {
    return offset.abs().plus(uncertainty);
  }

  static ClockOffset of(Interval fromMonotonic, long wallOffset) {
    return new ClockOffset(
        Duration.ofNanos(fromMonotonic.middle()).minusNanos(wallOffset),
        Duration.ofNanos(fromMonotonic.radius() + HostTime.OFFSET_ERROR_NANOS));
  }
}
