package io.cmsc.clocksync;

import org.jspecify.annotations.Nullable;

/**
 * What a source believes about the true time.
 *
 * @param offsetNanos true time minus the host's monotonic time
 * @param bound how wrong the offset may be, if known
 * @param freshUntil the monotonic time at which {@code SYNCHRONIZED} becomes {@code FREE_RUNNING}
 * @param voidAt the monotonic time from which the bound is void, because a leap second is due
 */
record Estimate(
    long offsetNanos, @Nullable Bound bound, ClockStatus status, long freshUntil, long voidAt) {
  static final long NEVER = Long.MAX_VALUE;

  /** An error of {@code nanos} at the monotonic time {@code since}, which grows with drift. */
  record Bound(long nanos, long since, double drift) {
    long at(long monotonic) {
      return nanos + (long) Math.ceil((double) Math.abs(monotonic - since) * drift);
    }
  }

  static Estimate unbounded(long offsetNanos, ClockStatus status) {
    return new Estimate(offsetNanos, null, status, NEVER, NEVER);
  }

  @Nullable Bound boundAt(long monotonic) {
    return monotonic < voidAt ? bound : null;
  }

  ClockStatus statusAt(long monotonic) {
    if (monotonic >= voidAt) {
      return ClockStatus.UNSYNCHRONIZED;
    }
    return status == ClockStatus.SYNCHRONIZED && monotonic > freshUntil
        ? ClockStatus.FREE_RUNNING
        : status;
  }
}
