package io.cmsc.verification.chaos;

import java.time.Duration;
import java.util.function.BooleanSupplier;

/** Waits for something that another process or thread will bring about. */
final class Waiting {
  /** Far longer than anything takes, even on a loaded machine. */
  static final Duration PATIENCE = Duration.ofSeconds(60);

  private static final long POLL_MILLIS = 10;

  private Waiting() {}

  /** Returns whether the condition came true in time. */
  static boolean until(Duration patience, BooleanSupplier condition) throws InterruptedException {
    long startNanos = System.nanoTime();
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() - startNanos > patience.toNanos()) {
        return false;
      }
      Thread.sleep(POLL_MILLIS);
    }
    return true;
  }
}
