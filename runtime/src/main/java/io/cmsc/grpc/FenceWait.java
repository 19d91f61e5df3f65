package io.cmsc.grpc;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.TimeUnit;
import java.util.logging.Logger;

/** Holds a server's start back until new calls will pass its fences. */
final class FenceWait {
  private static final Logger logger = Logger.getLogger(FenceWait.class.getName());

  /** More than any lease: a fence further ahead means that a clock is wrong, or was. */
  private static final long ABSURD_NANOS = TimeUnit.SECONDS.toNanos(30);

  private static final long NOTABLE_NANOS = TimeUnit.SECONDS.toNanos(1);

  private FenceWait() {}

  static void await(long readyNanos, ServerConfig config) throws IOException {
    long waitNanos = readyNanos - config.clock.nowNanos();
    long usualNanos = 3 * config.settings.epsilonNanos();
    if (waitNanos > usualNanos + ABSURD_NANOS) {
      throw new IOException(
          String.format(
              "The fence in state directory %s is at about %s, %d s ahead of this clock, and no call"
                  + " can run before it. This clock is wrong, or was wrong in an earlier run."
                  + " Correct it, wait, or run `cmsc state reset %1$s`.",
              config.stateDirectory,
              Instant.ofEpochSecond(TimeUnit.NANOSECONDS.toSeconds(readyNanos)),
              Duration.ofNanos(waitNanos).toSeconds()));
    }
    if (waitNanos > usualNanos + NOTABLE_NANOS) {
      logger.info(
          "Waiting "
              + Duration.ofNanos(waitNanos).toMillis()
              + " ms for the fence in "
              + config.stateDirectory
              + ", as after a reboot or a clock set back");
    }
    // Bounded, in case of a clock that stands still. Calls are fenced whether or not this waits.
    long endNanos = System.nanoTime() + 2 * waitNanos + NOTABLE_NANOS;
    try {
      while (waitNanos > 0 && System.nanoTime() - endNanos < 0) {
        TimeUnit.NANOSECONDS.sleep(Math.min(waitNanos, NOTABLE_NANOS / 10));
        waitNanos = readyNanos - config.clock.nowNanos();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("Interrupted while waiting for the fence");
    }
  }
}
