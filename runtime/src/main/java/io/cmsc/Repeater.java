package io.cmsc;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import io.cmsc.udp.SparingLog;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;

/** Runs the short, periodic work of metrics and health on one thread, which ends when idle. */
final class Repeater {
  private static final SparingLog log = new SparingLog(Repeater.class);
  private static final ScheduledThreadPoolExecutor executor = newExecutor();

  private Repeater() {}

  /** Runs {@code task} until the result is cancelled, even if it throws. */
  static Future<?> every(Duration period, Runnable task) {
    Runnable guarded =
        () -> {
          try {
            task.run();
          } catch (RuntimeException e) {
            log.warn("Cannot update CMSC's metrics or health", e);
          }
        };
    return executor.scheduleWithFixedDelay(
        guarded, period.toNanos(), period.toNanos(), NANOSECONDS);
  }

  private static ScheduledThreadPoolExecutor newExecutor() {
    ScheduledThreadPoolExecutor executor =
        new ScheduledThreadPoolExecutor(
            1, new ThreadFactoryBuilder().setDaemon(true).setNameFormat("cmsc-monitor").build());
    executor.setRemoveOnCancelPolicy(true);
    executor.setKeepAliveTime(5, SECONDS);
    executor.allowCoreThreadTimeOut(true);
    return executor;
  }
}
