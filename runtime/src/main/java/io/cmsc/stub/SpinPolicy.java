package io.cmsc.stub;

import java.util.concurrent.atomic.AtomicInteger;

/**
 * Decides whether a caller of one method spins before it parks. Waking a thread can cost as much as
 * a nearby server's whole answer, but spinning for a distant one only burns a core. So each spin
 * that fails doubles the number of calls that go without, and one that succeeds halves it.
 *
 * <p>Threads race on the fields. A lost update costs one spin too many or too few.
 */
final class SpinPolicy {
  static final long SPIN_NANOS = 80_000;
  static final int MAX_SKIPS = 256;

  /** Half the cores stay free for the threads that the spinners are waiting for. */
  private static final AtomicInteger SHARED_SLOTS =
      new AtomicInteger(Runtime.getRuntime().availableProcessors() / 2);

  private final AtomicInteger slots;
  private int penalty;
  private int skips;

  SpinPolicy() {
    this(SHARED_SLOTS);
  }

  SpinPolicy(AtomicInteger slots) {
    this.slots = slots;
  }

  /** Returns whether to spin. If so, {@link #end} must follow. */
  boolean begin() {
    if (skips > 0) {
      skips--;
      return false;
    }
    int free = slots.get();
    return free > 0 && slots.compareAndSet(free, free - 1);
  }

  void end(boolean paidOff) {
    slots.incrementAndGet();
    if (paidOff) {
      penalty /= 2;
    } else {
      skips = penalty;
      penalty = Math.min(2 * penalty + 1, MAX_SKIPS);
    }
  }
}
