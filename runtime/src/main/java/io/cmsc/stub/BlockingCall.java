package io.cmsc.stub;

import io.grpc.ClientCall;
import io.grpc.Metadata;
import io.grpc.StatusRuntimeException;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** A unary call whose caller waits, running the call's callbacks meanwhile. */
final class BlockingCall<Q, R> extends UnaryCall<Q, R> {
  private final Thread caller = Thread.currentThread();
  private @Nullable R reply;
  private @Nullable StatusRuntimeException failure;
  private volatile boolean closed;

  BlockingCall(ClientCall<Q, R> call) {
    super(call);
  }

  R run(Q request, CallerExecutor executor, SpinPolicy spinPolicy) {
    boolean interrupted = Thread.interrupted();
    try {
      if (interrupted) {
        // Started only so that the channel attaches an outcome.
        call.start(this, new Metadata());
        call.cancel(INTERRUPTED, null);
      } else {
        start(request);
        spin(executor, spinPolicy);
      }
      // Even an interrupted caller waits for the close, which carries the outcome.
      while (!closed) {
        if (Thread.interrupted() && !interrupted) {
          interrupted = true;
          call.cancel(INTERRUPTED, null);
        }
        if (!executor.runPending() && !closed) {
          executor.park();
        }
      }
    } finally {
      executor.leave();
      if (interrupted) {
        caller.interrupt();
      }
    }
    if (failure != null) {
      throw failure;
    }
    return Objects.requireNonNull(reply);
  }

  private void spin(CallerExecutor executor, SpinPolicy policy) {
    executor.runPending();
    if (closed || !policy.begin()) {
      return;
    }
    try {
      long startNanos = System.nanoTime();
      while (!closed && System.nanoTime() - startNanos < SpinPolicy.SPIN_NANOS) {
        if (!executor.runPending()) {
          giveWay();
        }
      }
    } finally {
      policy.end(closed);
    }
  }

  // The thread that will bring the reply may be waiting for this very core.
  @SuppressWarnings("ThreadPriorityCheck")
  private static void giveWay() {
    Thread.yield();
  }

  @Override
  void onReply(R reply) {
    this.reply = reply;
    close();
  }

  @Override
  void onFailure(StatusRuntimeException failure) {
    this.failure = failure;
    close();
  }

  private void close() {
    closed = true;
    // An interceptor may have moved the callbacks to another thread.
    if (!Thread.currentThread().equals(caller)) {
      LockSupport.unpark(caller);
    }
  }
}
