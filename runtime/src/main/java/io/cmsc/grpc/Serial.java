package io.cmsc.grpc;

import io.cmsc.udp.SparingLog;
import java.util.ArrayDeque;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Runs one stream's tasks one at a time and in order, on whichever thread brings one, and never
 * blocks. It is gRPC's {@code SynchronizationContext} without the queue node and the several atomic
 * operations that that spends on each task, which came to a twentieth of a small call.
 */
final class Serial implements Executor {
  private static final SparingLog log = new SparingLog(Serial.class);

  private final Consumer<Throwable> onFailure;

  // Guarded by this.
  private boolean running;
  private @Nullable Runnable next;
  private @Nullable ArrayDeque<Runnable> rest;

  Serial(Consumer<Throwable> onFailure) {
    this.onFailure = onFailure;
  }

  @Override
  public void execute(Runnable task) {
    Runnable first;
    synchronized (this) {
      executeLater(task);
      first = claim();
    }
    runFrom(first);
  }

  /** Queues a task and runs nothing. {@link #drain} must follow. */
  synchronized void executeLater(Runnable task) {
    if (next == null) {
      next = task;
      return;
    }
    if (rest == null) {
      rest = new ArrayDeque<>(4);
    }
    rest.add(task);
  }

  void drain() {
    runFrom(claim());
  }

  /** Returns the first task if no other thread is running them, which this one then must. */
  private synchronized @Nullable Runnable claim() {
    return running ? null : take();
  }

  private synchronized @Nullable Runnable take() {
    Runnable task = next;
    next = rest == null ? null : rest.poll();
    running = task != null;
    return task;
  }

  private void runFrom(@Nullable Runnable first) {
    for (Runnable task = first; task != null; task = take()) {
      try {
        task.run();
      } catch (RuntimeException | Error e) {
        report(e);
      }
    }
  }

  private void report(Throwable failure) {
    try {
      onFailure.accept(failure);
    } catch (RuntimeException | Error e) {
      log.warn("Unexpected failure in a stream", e);
    }
  }
}
