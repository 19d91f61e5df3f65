package io.cmsc.clocksync;

import java.time.Instant;

/** A host in virtual time, whose oscillator drifts and whose wall clock can be stepped. */
final class FakeHost implements HostTime {
  static final long MS = 1_000_000;
  static final long SECOND = 1_000_000_000;

  long trueNanos;
  double drift;
  private long monotonic = -7 * SECOND;
  private long wallOffset;

  FakeHost(String start) {
    trueNanos = nanos(Instant.parse(start));
    wallOffset = trueNanos - monotonic;
  }

  static long nanos(Instant time) {
    return time.getEpochSecond() * SECOND + time.getNano();
  }

  void advance(long nanos) {
    trueNanos += nanos;
    monotonic += nanos + (long) ((double) nanos * drift);
  }

  void stepWall(long nanos) {
    wallOffset += nanos;
  }

  void suspend(long nanos) {
    trueNanos += nanos;
    wallOffset += nanos;
  }

  @Override
  public long monotonicNanos() {
    return monotonic;
  }

  @Override
  public long wallMillis() {
    return Math.floorDiv(wallNanos(), MS);
  }

  @Override
  public long wallNanos() {
    return monotonic + wallOffset;
  }
}
