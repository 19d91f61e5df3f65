package io.cmsc.clocksync;

/** What came of asking a source for the time. */
sealed interface Answer {
  /**
   * A measurement.
   *
   * @param offsetNanos the source's time minus this host's monotonic time
   * @param distanceNanos how far the true offset can be from that, if the source is honest
   * @param askedAt the monotonic time of the request
   * @param leapPending the source announces a leap second at the end of this month
   * @param coasting the source has itself heard nothing lately
   */
  record Sample(
      long offsetNanos, long distanceNanos, long askedAt, boolean leapPending, boolean coasting)
      implements Answer {
    Interval intervalAt(long monotonic, double drift) {
      return new Interval(
          offsetNanos, new Estimate.Bound(distanceNanos, askedAt, drift).at(monotonic));
    }
  }

  /** An answer with no time in it. */
  record Failure(Kind kind, String reason) implements Answer {}

  enum Kind {
    /** A datagram that does not answer our request. The real answer may yet come. */
    STRAY,
    /** Nothing came, or nothing could be sent. */
    SILENT,
    /** The source answered, but its time must not be used. */
    UNUSABLE,
    /** Kiss-o'-death: ask less often. */
    SLOW_DOWN,
    /** Kiss-o'-death: never ask again. */
    DENIED
  }
}
