package io.cmsc.grpc;

import java.security.SecureRandom;

/** The source of ids, tokens and salts. */
final class Randomness {
  static final SecureRandom SECURE = new SecureRandom();

  private Randomness() {}

  /** An id for an endsystem with no state directory. */
  static long freshId() {
    long id = SECURE.nextLong();
    return id != 0 ? id : freshId();
  }

  /** Its epoch, which comes from the clock. */
  static int epochAt(long nanos) {
    return (int) (nanos / 1_000_000_000);
  }
}
