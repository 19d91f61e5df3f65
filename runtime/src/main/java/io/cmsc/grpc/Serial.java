package io.cmsc.grpc;

import io.cmsc.udp.SparingLog;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Runs one stream's tasks one at a time and in order, on whichever thread brings one, and never
 * blocks. It is gRPC's {@code SynchronizationContext} for a stream that is seldom contended: a task
 * that finds it free costs two atomic operations and no queue node.
 */
final class Serial implements Executor {
  private static final SparingLog log = new SparingLog(Serial.class);

  private static final AtomicReferenceFieldUpdater<Serial, @Nullable Node> NEWEST =
      AtomicReferenceFieldUpdater.newUpdater(Serial.class, Node.class, "newest");

  /** Ends the chain while a thread is running tasks. */
  private static final Node RUNNING = new Node(() -> {});

  private static final class Node {
    final Runnable task;
    @Nullable Node next;

    Node(Runnable task) {
      this.task = task;
    }
  }

  private final Consumer<Throwable> onFailure;

  /** The tasks that are waiting, newest first; null if no thread is running any. */
  private volatile @Nullable Node newest;

  Serial(Consumer<Throwable> onFailure) {
    this.onFailure = onFailure;
  }

  @Override
  public void execute(Runnable task) {
    if (claimOrQueue(task)) {
      runFrom(task);
    }
  }

  /** Returns true if this thread must call {@link #runFrom} with the task, which is then first. */
  boolean claimOrQueue(Runnable task) {
    for (Node node = null; ; ) {
      Node seen = newest;
      if (seen == null) {
        if (NEWEST.compareAndSet(this, null, RUNNING)) {
          return true;
        }
      } else {
        node = node == null ? new Node(task) : node;
        node.next = seen;
        if (NEWEST.compareAndSet(this, seen, node)) {
          return false;
        }
      }
    }
  }

  /** Runs a task that was claimed, and all that come until there is none. */
  void runFrom(Runnable first) {
    run(first);
    while (newest != RUNNING || !NEWEST.compareAndSet(this, RUNNING, null)) {
      Node oldest = null;
      for (Node node = NEWEST.getAndSet(this, RUNNING); node != null && node != RUNNING; ) {
        Node older = node.next;
        node.next = oldest;
        oldest = node;
        node = older;
      }
      for (; oldest != null; oldest = oldest.next) {
        run(oldest.task);
      }
    }
  }

  private void run(Runnable task) {
    try {
      task.run();
    } catch (RuntimeException | Error e) {
      report(e);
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
