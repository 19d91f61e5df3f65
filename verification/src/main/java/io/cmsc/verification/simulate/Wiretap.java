package io.cmsc.verification.simulate;

import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;

/**
 * Reads the requests of one run of a client, with a parser of its own. It tells the oracle each
 * call's times, and checks that numbers are reused only as Theorems 2 and 3 need.
 */
final class Wiretap {
  private static final int PATH_OFFSET = 12;
  private static final int HEADER_BYTES = 37;
  private static final int DATA = 1;
  private static final int FIRST = 1;

  /** Larger spaces never wrap within a run. */
  private static final int MAX_WATCHED_BITS = 8;

  /** The latest use of a call number. */
  private static final class Use {
    final long bornNanos;
    final long lifetimeNanos;
    final long[] expiresBySequence;
    long latestExpiresNanos;

    Use(long bornNanos, long lifetimeNanos, int sequenceBits) {
      this.bornNanos = bornNanos;
      this.lifetimeNanos = lifetimeNanos;
      this.expiresBySequence = new long[sequenceBits > MAX_WATCHED_BITS ? 0 : 1 << sequenceBits];
    }
  }

  private final Oracle oracle;
  private final Tally tally;
  private final long epsilonNanos;
  private final int sequenceBits;

  /** Theorem 2 assumes so. Otherwise stamps follow a server's time, and may run backwards. */
  private final boolean withinEpsilon;

  private final Map<Long, Use> uses = new HashMap<>();

  Wiretap(Oracle oracle, Tally tally, long epsilonNanos, int sequenceBits, boolean withinEpsilon) {
    this.withinEpsilon = withinEpsilon;
    this.oracle = oracle;
    this.tally = tally;
    this.epsilonNanos = epsilonNanos;
    this.sequenceBits = sequenceBits;
  }

  /** Takes a datagram's body, from the position to the limit. */
  void onBody(ByteBuffer body) {
    long path = body.getInt(body.position() + PATH_OFFSET);
    for (int at = body.position() + HEADER_BYTES; at < body.limit(); ) {
      if (body.get(at) == DATA) {
        onData(path, body, at + 3);
      }
      at += 3 + Short.toUnsignedInt(body.getShort(at + 1));
    }
  }

  private void onData(long path, ByteBuffer body, int at) {
    long name = path << 32 | Integer.toUnsignedLong(body.getInt(at));
    long born = body.getLong(at + 4);
    int sequence = body.getInt(at + 13);
    long expires = body.getLong(at + 17);
    if ((body.get(at + 12) & FIRST) != 0) {
      int targetBytes = body.get(at + 25) == 1 ? 9 : body.get(at + 25) == 4 ? 7 : 19;
      oracle.onFirstMessage(oracle.call(body.getInt(at + 25 + targetBytes)), born, expires);
    }
    Use use = uses.get(name);
    if (use == null || use.bornNanos != born) {
      if (use != null && withinEpsilon) {
        tally.add(Rare.CALL_NUMBER_REUSED);
        requireExpired("a call number", use.latestExpiresNanos, born);
      }
      use = new Use(born, expires - born, sequenceBits);
      uses.put(name, use);
    }
    use.latestExpiresNanos = Math.max(use.latestExpiresNanos, expires);
    long[] stamps = use.expiresBySequence;
    if (sequence < stamps.length && stamps[sequence] != expires) {
      if (stamps[sequence] != 0) {
        tally.add(Rare.SEQUENCE_NUMBER_REUSED);
        requireExpired("a sequence number", stamps[sequence], expires - use.lifetimeNanos);
      }
      stamps[sequence] = expires;
    }
  }

  private void requireExpired(String what, long oldExpiresNanos, long reusedNanos) {
    long earlyNanos = oldExpiresNanos + epsilonNanos - reusedNanos;
    if (earlyNanos > 0) {
      throw new Violation(Promise.SAFE_NUMBERS, what + " was reused " + earlyNanos + " ns early");
    }
  }
}
