package io.cmsc.verification.compare;

import static io.cmsc.verification.compare.Link.MPL_NANOS;

/**
 * How one run of one end of a handshake keeps its sequence numbers apart from old packets', in each
 * of Garlick, Rom and Postel's three ways. A number's upper half is the incarnation, if any.
 */
final class Numbering {
  /** The clock's curve gains one number in this time, and so laps in 4.8 hours. */
  private static final long CURVE_STEP_NANOS = 4000;

  private static final long MASK = 0xFFFF_FFFFL;

  enum Scheme {
    DELAYED_STARTUP,
    INCARNATIONS,
    CLOCK
  }

  private final Scheme scheme;
  private final Station<?> station;
  private final long quietUntilNanos;

  // The list of old connections, which has one entry here: the next number, and until when.
  private long saved;
  private long savedUntilNanos;

  Numbering(Scheme scheme, Station<?> station) {
    this.scheme = scheme;
    this.station = station;
    boolean waits = scheme == Scheme.DELAYED_STARTUP && station.crashes() > 0;
    this.quietUntilNanos = station.ticks() + (waits ? MPL_NANOS : 0);
  }

  static long after(long number) {
    return (number & ~MASK) | ((number + 1) & MASK);
  }

  /** How much longer no connection may be opened. */
  long quietNanos() {
    return Math.max(0, quietUntilNanos - station.ticks());
  }

  /** A new connection's initial sequence number. */
  long initial() {
    if (scheme == Scheme.CLOCK) {
      return (station.clock() / CURVE_STEP_NANOS) & MASK;
    }
    return holdsEntry()
        ? saved
        : scheme == Scheme.INCARNATIONS ? (long) station.crashes() << 32 : 0;
  }

  /** Whether the curve will reach {@code next} so soon that a crash could bring it up again. */
  boolean nearsForbiddenZone(long next) {
    long ahead = (next - initial()) & MASK;
    return scheme == Scheme.CLOCK && ahead > 0 && ahead * CURVE_STEP_NANOS <= 3 * MPL_NANOS;
  }

  /** Keeps a closed connection's next number for a packet's lifetime. */
  void onClosed(long next) {
    if (scheme != Scheme.CLOCK) {
      long until = station.ticks() + MPL_NANOS;
      saved = next;
      savedUntilNanos = until;
      station.after(
          MPL_NANOS, () -> savedUntilNanos = savedUntilNanos == until ? 0 : savedUntilNanos);
    }
  }

  boolean holdsEntry() {
    return savedUntilNanos != 0;
  }
}
