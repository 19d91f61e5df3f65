package io.cmsc.protocol;

import static io.cmsc.protocol.Settings.MILLI;

/** A path's congestion window and pacer: NewReno, as in RFC 9002, section 7. */
final class Congestion {
  private static final int INITIAL_DATAGRAMS = 10;
  private static final int MIN_DATAGRAMS = 2;
  private static final long MAX_WINDOW_BYTES = 16 << 20;

  /** Timers are no finer than this, so the pacer lets this much time's worth go at once. */
  private static final long BURST_NANOS = 2 * MILLI;

  private final int datagramBytes;
  private final RoundTrip roundTrip;
  private final Counters counters;
  private long window;
  private long threshold = Long.MAX_VALUE;
  private long inFlight;
  private long ackedSinceGrowth;
  private long recoveryStartNanos = Long.MIN_VALUE;
  private long lastBusyNanos = Long.MIN_VALUE;
  private long paceNanos;

  Congestion(int datagramBytes, RoundTrip roundTrip, Counters counters) {
    this.datagramBytes = datagramBytes;
    this.roundTrip = roundTrip;
    this.counters = counters;
    this.window = initialWindow();
  }

  private long initialWindow() {
    return Math.min(
        (long) INITIAL_DATAGRAMS * datagramBytes,
        Math.max(14_720, (long) MIN_DATAGRAMS * datagramBytes));
  }

  boolean isWindowFull() {
    return inFlight >= window;
  }

  long windowDatagrams() {
    return window / datagramBytes;
  }

  /** The pacer allows no message before this. */
  long paceNanos() {
    return paceNanos;
  }

  void onSent(int bytes, long now) {
    inFlight += bytes;
    if (inFlight * 2 >= window) {
      lastBusyNanos = now;
    }
    if (roundTrip.isSampled()) {
      double nanosPerByte = roundTrip.smoothedNanos() / (window * (window < threshold ? 2 : 1.25));
      long burstNanos = Math.max(BURST_NANOS, (long) (initialWindow() * nanosPerByte));
      paceNanos = Math.max(paceNanos, now - burstNanos) + (long) (bytes * nanosPerByte);
    }
  }

  void onAcked(int bytes, long sentNanos) {
    inFlight -= bytes;
    // A window that was not in use has proved nothing (section 7.8).
    if (sentNanos <= recoveryStartNanos
        || lastBusyNanos < sentNanos
        || window >= MAX_WINDOW_BYTES) {
      return;
    }
    if (window < threshold) {
      window += bytes;
      return;
    }
    ackedSinceGrowth += bytes;
    if (ackedSinceGrowth >= window) {
      ackedSinceGrowth -= window;
      window += datagramBytes;
    }
  }

  /** Takes bytes out of flight, with no news of the path either way. */
  void forget(int bytes) {
    inFlight -= bytes;
  }

  /** Halves the window, once for all that was sent before the last cut. */
  void onLoss(long sentNanos, long now) {
    if (sentNanos > recoveryStartNanos) {
      recoveryStartNanos = now;
      threshold = Math.max(window / 2, (long) MIN_DATAGRAMS * datagramBytes);
      window = threshold;
      ackedSinceGrowth = 0;
      counters.increment(Counter.CONGESTION_EVENTS);
    }
  }

  /** Nothing at all has got through for several time-outs (section 7.6). */
  void onPersistentLoss() {
    window = (long) MIN_DATAGRAMS * datagramBytes;
    threshold = Math.max(threshold, initialWindow());
  }

  /** The route has changed, or stood idle, so what was learnt of it no longer holds. */
  void restart() {
    window = initialWindow();
    threshold = Long.MAX_VALUE;
  }
}
