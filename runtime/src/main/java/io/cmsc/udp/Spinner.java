package io.cmsc.udp;

/**
 * Decides whether an idle event loop polls again or sleeps. Waking a thread costs more than all the
 * rest of a small call, so the loop polls for a moment after traffic, while that has been paying.
 */
final class Spinner {
  private static final long SPIN_NANOS = 100_000;

  /** Gaps this short are worth trying to poll through: sleeping is itself what lengthens them. */
  private static final long SHORT_GAP_NANOS = 4 * SPIN_NANOS;

  /** A busy-poller keeps its core for this long after traffic, since a yield delays the next. */
  private static final long GREEDY_NANOS = 30_000;

  private static final int MAX_CREDIT = 8;

  private final boolean forever;
  private long trafficNanos = System.nanoTime();
  private int credit;

  Spinner(boolean forever) {
    this.forever = forever;
  }

  void onTraffic(long nanos) {
    boolean soon = nanos - trafficNanos < SHORT_GAP_NANOS;
    credit = soon ? Math.min(MAX_CREDIT, credit + 1) : Math.max(0, credit - 2);
    trafficNanos = nanos;
  }

  boolean isForever() {
    return forever;
  }

  boolean isSpinning() {
    return forever || (credit > 0 && System.nanoTime() - trafficNanos <= SPIN_NANOS);
  }

  void pause() {
    pause(forever ? System.nanoTime() - trafficNanos : GREEDY_NANOS);
  }

  /** Between polls. The thread that is being waited for may need this very core. */
  @SuppressWarnings("ThreadPriorityCheck")
  static void pause(long waitedNanos) {
    if (waitedNanos >= GREEDY_NANOS) {
      Thread.yield();
    }
  }
}
