package io.cmsc.clocksync;

/** The host's wall clock, kept from running backwards. */
final class SystemClock implements BoundedClock {
  static final SystemClock INSTANCE = new SystemClock(HostTime.REAL);

  private final Timeline timeline;

  SystemClock(HostTime host) {
    timeline =
        new Timeline(
            host,
            ClockStatus.UNVERIFIED,
            (before, wallOffset, step) -> Estimate.unbounded(wallOffset, ClockStatus.UNVERIFIED));
  }

  @Override
  public long nowNanos() {
    return timeline.nowNanos();
  }

  @Override
  public ClockReading read() {
    return timeline.read();
  }

  @Override
  public String toString() {
    return "the host's clock";
  }
}
