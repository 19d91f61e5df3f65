package io.cmsc.store;

import static com.google.common.math.LongMath.saturatedSubtract;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import com.google.common.util.concurrent.Uninterruptibles;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;
import java.util.logging.Logger;

/** The thread that does all of a running server's waiting for the disk. */
final class LeaseKeeper implements Mark {
  private static final Logger logger = Logger.getLogger(StateDirectory.class.getName());

  private static final long RETRY_NANOS = MILLISECONDS.toNanos(250);
  private static final long STALL_NANOS = SECONDS.toNanos(1);
  private static final long WARN_EVERY_NANOS = SECONDS.toNanos(30);
  private static final Duration STOP_WAIT = Duration.ofSeconds(10);

  private final Fence fence;
  private final LongSupplier nowNanos;
  private final String directory;
  private final Runnable unlock;
  private final Thread thread = new Thread(this::run, "cmsc-lease");

  // These times are System.nanoTime(), which a jump of the server's clock does not move.
  private final AtomicLong nextWarningNanos = new AtomicLong(System.nanoTime());
  private volatile long renewalStartNanos;
  private volatile boolean renewing;
  private volatile boolean failing;

  /** Runs {@code unlock} after its last write, so that none lands under the next owner. */
  LeaseKeeper(Fence fence, LongSupplier nowNanos, String directory, Runnable unlock) {
    this.fence = fence;
    this.nowNanos = nowNanos;
    this.directory = directory;
    this.unlock = unlock;
  }

  void start() {
    thread.setDaemon(true);
    thread.start();
  }

  @Override
  public long fenceNanos() {
    return fence.fenceNanos();
  }

  @Override
  public boolean tryRaise(long bornNanos) {
    if (fence.tryRaise(bornNanos)) {
      return true;
    }
    if (!fence.isClosed()) {
      if (!failing) {
        LockSupport.unpark(thread);
      }
      if (renewing && System.nanoTime() - renewalStartNanos > STALL_NANOS && mayWarn()) {
        // The log may be on the same disk, and this thread must not wait for it.
        ForkJoinPool.commonPool().execute(() -> warn("a write has stalled for more than a second"));
      }
    }
    return false;
  }

  void stop() {
    fence.refuseRaises();
    LockSupport.unpark(thread);
    Uninterruptibles.joinUninterruptibly(thread, STOP_WAIT);
    if (thread.isAlive()) {
      logger.warning(
          "State directory " + directory + " stays locked until its stalled disk answers.");
    }
  }

  private void run() {
    try {
      while (!fence.isClosed()) {
        long waitNanos = renew();
        Thread.interrupted(); // Or parking would return at once, for ever.
        // The renewal may have used up the wake-up that stop() sent.
        if (!fence.isClosed()) {
          LockSupport.parkNanos(waitNanos);
        }
      }
      fence.stop();
    } catch (IOException e) {
      logger.warning(
          String.format(
              "Cannot record a clean stop in state directory %s: %s. The next start will treat it"
                  + " as a crash, which is safe.",
              directory, Disk.describe(e)));
    } finally {
      fence.refuseRaises();
      unlock.run();
    }
  }

  /**
   * Returns how long to wait for the next renewal. A call that finds the lease out ends the wait.
   */
  private long renew() {
    renewalStartNanos = System.nanoTime();
    renewing = true;
    try {
      fence.renew(nowNanos.getAsLong());
      failing = false;
      return Math.min(
          Fence.RENEW_NANOS, saturatedSubtract(fence.renewAtNanos(), nowNanos.getAsLong()));
    } catch (IOException | RuntimeException e) {
      failing = true;
      if (mayWarn()) {
        warn(e instanceof IOException io ? Disk.describe(io) : e.toString());
      }
      return RETRY_NANOS;
    } finally {
      renewing = false;
    }
  }

  private boolean mayWarn() {
    long now = System.nanoTime();
    long next = nextWarningNanos.get();
    return now - next >= 0 && nextWarningNanos.compareAndSet(next, now + WARN_EVERY_NANOS);
  }

  private void warn(String cause) {
    logger.warning(
        String.format(
            "Cannot renew the lease in state directory %s: %s. Once the lease runs out, new calls"
                + " wait until the disk takes writes again. Check its free space and health.",
            directory, cause));
  }
}
