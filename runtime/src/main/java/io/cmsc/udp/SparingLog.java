package io.cmsc.udp;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;

/** One kind of warning that the network can cause: a few, then one every ten seconds at most. */
public final class SparingLog {
  private static final long INTERVAL_NANOS = TimeUnit.SECONDS.toNanos(10);
  private static final int BURST = 10;

  private final Logger logger;
  private final AtomicLong suppressed = new AtomicLong();
  private long paidUpToNanos = System.nanoTime();

  public SparingLog(Class<?> source) {
    logger = Logger.getLogger(source.getName());
  }

  public void warn(String message, @Nullable Throwable cause) {
    if (!allow()) {
      suppressed.incrementAndGet();
      return;
    }
    long missed = suppressed.getAndSet(0);
    String text = missed == 0 ? message : message + " (and " + missed + " more like it)";
    logger.logp(Level.WARNING, logger.getName(), null, text, cause);
  }

  private synchronized boolean allow() {
    long now = System.nanoTime();
    if (paidUpToNanos - now >= BURST * INTERVAL_NANOS) {
      return false;
    }
    paidUpToNanos = (paidUpToNanos - now > 0 ? paidUpToNanos : now) + INTERVAL_NANOS;
    return true;
  }
}
