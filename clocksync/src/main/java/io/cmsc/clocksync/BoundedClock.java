package io.cmsc.clocksync;

/**
 * A clock that never runs backwards and says how far it can be trusted. Any thread may call it.
 *
 * <p>It may jump forward, but never stands still, so timers can run on it. When its source steps
 * backwards it advances at half speed until the source has caught up, and is {@link
 * ClockStatus#UNSYNCHRONIZED} meanwhile.
 */
public interface BoundedClock {
  /**
   * Returns nanoseconds since the Unix epoch, never fewer than any earlier call on any thread. It
   * allocates nothing and does no I/O.
   */
  long nowNanos();

  /** Returns the time of {@link #nowNanos()} with its error bound and status. */
  ClockReading read();

  /**
   * Returns the process's one clock that follows the host's wall clock, steps included. It claims
   * no bound, contacts nobody and starts no thread.
   */
  static BoundedClock system() {
    return SystemClock.INSTANCE;
  }
}
