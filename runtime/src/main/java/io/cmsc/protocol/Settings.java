package io.cmsc.protocol;

import static com.google.common.base.Preconditions.checkArgument;

/**
 * The protocol's parameters. Both ends must agree on the sizes of the number spaces, which only
 * tests shrink.
 *
 * @param epsilonNanos ε, the bound on the difference between two clocks
 * @param settleNanos how long after a call's end its outcome can still be asked for
 * @param datagramBytes the largest datagram to send
 * @param numberBits the size of the space of call numbers
 * @param sequenceBits the size of the space of sequence numbers, |SN|
 */
public record Settings(
    long epsilonNanos, long settleNanos, int datagramBytes, int numberBits, int sequenceBits) {
  static final long MILLI = 1_000_000;
  static final long SECOND = 1_000_000_000;

  /** The time of a timer that is not set. */
  public static final long NEVER = Long.MAX_VALUE;

  public static final long DEFAULT_LIFETIME_NANOS = 10 * SECOND;
  public static final long MIN_LIFETIME_NANOS = MILLI;
  public static final long MAX_LIFETIME_NANOS = 600 * SECOND;
  public static final long MAX_EPSILON_NANOS = 10 * SECOND;
  public static final long MAX_SETTLE_NANOS = 3600 * SECOND;
  public static final int MIN_DATAGRAM_BYTES = 512;
  public static final int MAX_DATAGRAM_BYTES = 16_384;
  public static final Settings DEFAULT = new Settings(100 * MILLI, 30 * SECOND, 1200, 32, 32);

  /** The longest that an acknowledgement waits for other traffic to carry it. */
  static final long MAX_ACK_DELAY_NANOS = 25 * MILLI;

  /** A client's back-off stops here, so that calls resume within a second of a server's return. */
  static final long MAX_BACKOFF_NANOS = SECOND;

  public Settings {
    checkArgument(epsilonNanos >= 0 && epsilonNanos <= MAX_EPSILON_NANOS, "epsilon");
    checkArgument(settleNanos >= 0 && settleNanos <= MAX_SETTLE_NANOS, "settle window");
    checkArgument(datagramBytes >= MIN_DATAGRAM_BYTES && datagramBytes <= MAX_DATAGRAM_BYTES);
    checkArgument(numberBits >= 2 && numberBits <= 32, "numberBits");
    checkArgument(sequenceBits >= 2 && sequenceBits <= 32, "sequenceBits");
  }

  public Settings withEpsilon(long nanos) {
    return new Settings(nanos, settleNanos, datagramBytes, numberBits, sequenceBits);
  }

  public Settings withSettleWindow(long nanos) {
    return new Settings(epsilonNanos, nanos, datagramBytes, numberBits, sequenceBits);
  }

  public Settings withDatagramBytes(int bytes) {
    return new Settings(epsilonNanos, settleNanos, bytes, numberBits, sequenceBits);
  }

  public Settings withSpaces(int numberBits, int sequenceBits) {
    return new Settings(epsilonNanos, settleNanos, datagramBytes, numberBits, sequenceBits);
  }

  /**
   * The settle window as the timers use it: with time for a few more tries, so that a partition
   * that heals at the window's very end still settles.
   */
  long patienceNanos() {
    return settleNanos + 3 * MAX_BACKOFF_NANOS + epsilonNanos;
  }

  long sequenceMask() {
    return (1L << sequenceBits) - 1;
  }

  /** Call numbers are handed out and remembered in blocks of 2 to this power. */
  int blockBits() {
    return Math.min(6, numberBits - 2);
  }
}
