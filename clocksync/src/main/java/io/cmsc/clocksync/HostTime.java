package io.cmsc.clocksync;

import java.time.Instant;

/** The host's two clocks. Tests put simulated ones in their place. */
interface HostTime {
  /** How far off {@link #wallOffsetNanos()} may be. */
  long OFFSET_ERROR_NANOS = 25_000;

  HostTime REAL =
      new HostTime() {
        @Override
        public long monotonicNanos() {
          return System.nanoTime();
        }

        @Override
        public long wallMillis() {
          return System.currentTimeMillis();
        }

        @Override
        public long wallNanos() {
          Instant now = Instant.now();
          return now.getEpochSecond() * 1_000_000_000L + now.getNano();
        }
      };

  /** Never steps, has an arbitrary origin, and may stand still while the host is suspended. */
  long monotonicNanos();

  /** The wall clock, coarsely, without allocating. */
  long wallMillis();

  /** The wall clock, as finely as the host gives it. */
  long wallNanos();

  /** Measures wall minus monotonic time, by the tightest of a few tries: any may be preempted. */
  default long wallOffsetNanos() {
    long offset = 0;
    long tightest = Long.MAX_VALUE;
    for (int tries = 0; tries < 3 || (tries < 100 && tightest > 2 * OFFSET_ERROR_NANOS); tries++) {
      long before = monotonicNanos();
      long wall = wallNanos();
      long width = monotonicNanos() - before;
      if (width < tightest) {
        tightest = width;
        offset = wall - (before + width / 2);
      }
    }
    return offset;
  }
}
