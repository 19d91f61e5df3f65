package io.cmsc.clocksync;

/** How a clock stands with its source. */
public enum ClockStatus {
  /** The source has confirmed the time lately, and the reading has a bound. */
  SYNCHRONIZED,

  /** The source has gone quiet. The reading still has a bound, which grows with drift. */
  FREE_RUNNING,

  /**
   * The time is in doubt: no source has answered yet, the sources disagree, the host was suspended
   * or its clock stepped, or this clock is ahead and waiting for its source to catch up. A bound,
   * if there is one, still holds.
   */
  UNSYNCHRONIZED,

  /** The host's clock, which nothing here has checked. The reading has no bound. */
  UNVERIFIED
}
