package io.cmsc.stub;

import io.cmsc.grpc.WaitingExecutor;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.LockSupport;
import java.util.logging.Level;
import java.util.logging.Logger;

/**
 * Runs one blocking call's callbacks on the thread that waits for it. gRPC submits them one batch
 * at a time, so the queue holds a few tasks at most.
 */
final class CallerExecutor implements WaitingExecutor {
  private static final Logger logger = Logger.getLogger(CallerExecutor.class.getName());

  private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
  private final Thread caller = Thread.currentThread();
  private volatile boolean parked;
  private volatile boolean left;

  @Override
  public void execute(Runnable task) {
    tasks.add(task);
    if (parked) {
      LockSupport.unpark(caller);
    } else if (left) {
      runPending();
    }
  }

  /** Runs what has been submitted, and returns whether there was anything. */
  boolean runPending() {
    boolean any = false;
    for (Runnable task = tasks.poll(); task != null; task = tasks.poll()) {
      any = true;
      try {
        task.run();
      } catch (RuntimeException e) {
        logger.log(Level.WARNING, "A callback of a blocking call threw", e);
      }
    }
    return any;
  }

  /** Waits for a task or an interrupt. May return early. */
  void park() {
    parked = true;
    if (tasks.isEmpty()) {
      LockSupport.park(this);
    }
    parked = false;
  }

  /** The caller is leaving, so whoever submits a task from now on runs it. */
  void leave() {
    left = true;
    runPending();
  }
}
