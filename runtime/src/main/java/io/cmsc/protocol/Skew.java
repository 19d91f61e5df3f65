package io.cmsc.protocol;

/**
 * How far a server's clock is from this one. Beyond ε it is an alarm, and new calls are stamped in
 * the server's time.
 */
public final class Skew {
  /** No clock is a century ahead, and stamps that far off could leave the range of times. */
  private static final long MAX_OFFSET_NANOS = Settings.SECOND * 86_400 * 365 * 100;

  private final long epsilonNanos;
  private boolean measured;
  private long offsetNanos;
  private long uncertaintyNanos;
  private long stampOffsetNanos;
  private boolean alarm;

  Skew(long epsilonNanos) {
    this.epsilonNanos = epsilonNanos;
  }

  public boolean isMeasured() {
    return measured;
  }

  /** The server's clock minus this one, when last measured. */
  public long offsetNanos() {
    return offsetNanos;
  }

  /** The true offset was within this much of the measured one: half the round trip. */
  public long uncertaintyNanos() {
    return uncertaintyNanos;
  }

  public boolean isAlarm() {
    return alarm;
  }

  long stampOffsetNanos() {
    return stampOffsetNanos;
  }

  /** Takes a measurement, and returns whether it raised or cleared the alarm. */
  boolean sample(long serverNanos, long roundTripNanos, long now) {
    if (serverNanos - now > MAX_OFFSET_NANOS) {
      return false;
    }
    boolean usual = measured && roundTripNanos <= 4 * uncertaintyNanos;
    measured = true;
    uncertaintyNanos = roundTripNanos / 2;
    offsetNanos = serverNanos + uncertaintyNanos - now;
    boolean before = alarm;
    // A slow round trip proves nothing either way, and leaves the alarm as it was.
    if (Math.abs(offsetNanos) - uncertaintyNanos > epsilonNanos) {
      alarm = true;
      if (Math.abs(offsetNanos - stampOffsetNanos) - uncertaintyNanos > epsilonNanos / 4) {
        stampOffsetNanos = offsetNanos;
      }
    } else if (looksMended(usual) || spoils(stampOffsetNanos)) {
      alarm = false;
      stampOffsetNanos = 0;
    }
    return alarm != before;
  }

  /** A long path can never prove clocks to be within ε, so its usual round trip is trusted. */
  private boolean looksMended(boolean usualRoundTrip) {
    long doubtNanos = usualRoundTrip ? 0 : uncertaintyNanos;
    return Math.abs(offsetNanos) + doubtNanos <= epsilonNanos * 9 / 10;
  }

  /** Whether stamps made with {@code stampOffset} are surely more than ε from the server's time. */
  boolean spoils(long stampOffset) {
    return measured && Math.abs(offsetNanos - stampOffset) - uncertaintyNanos > epsilonNanos;
  }

  /** The measurement in words. */
  public String describe() {
    return "the server's clock is "
        + Failure.millis(Math.abs(offsetNanos))
        + (offsetNanos < 0 ? " behind" : " ahead of")
        + " this one (give or take "
        + Failure.millis(uncertaintyNanos)
        + "), and epsilon is "
        + Failure.millis(epsilonNanos);
  }
}
