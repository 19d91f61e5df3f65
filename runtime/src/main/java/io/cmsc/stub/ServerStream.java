package io.cmsc.stub;

import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * A server's side of any streaming call. The handler needs a thread of its own: gRPC makes one
 * callback at a time, so a handler that waited inside one would never hear of the next.
 */
final class ServerStream<Q, R> extends ServerCall.Listener<Q> implements Receiver<Q>, Sender<R> {
  /** A handler of any of the three kinds. */
  interface Body<Q, R> {
    void run(ServerStream<Q, R> stream) throws Exception;
  }

  private static final Status CANCELLED =
      Status.CANCELLED.withDescription("the call was cancelled, or its deadline passed");

  private final ServerCall<Q, R> call;
  private final Inbox<Q> inbox = new Inbox<>();

  /** Keeps threads from using the call at once. Never held while waiting. */
  private final ReentrantLock outbound = new ReentrantLock();

  private boolean sentHeaders;
  private boolean closed;

  private ServerStream(ServerCall<Q, R> call) {
    this.call = call;
  }

  static <Q, R> ServerCall.Listener<Q> start(
      ServerCall<Q, R> call, Executor executor, Body<Q, R> body) {
    ServerStream<Q, R> stream = new ServerStream<>(call);
    call.request(Inbox.READ_AHEAD);
    try {
      executor.execute(Context.current().wrap(() -> stream.run(body)));
    } catch (RejectedExecutionException e) {
      stream.close(
          Status.RESOURCE_EXHAUSTED
              .withDescription("the server has no thread for another streaming call")
              .withCause(e)
              .asRuntimeException());
    }
    return stream;
  }

  private void run(Body<Q, R> body) {
    Throwable thrown = null;
    try {
      throwIfEnded();
      body.run(this);
    } catch (Throwable t) {
      thrown = t;
    }
    close(thrown);
  }

  private void close(@Nullable Throwable thrown) {
    outbound.lock();
    try {
      closed = true;
      Inbox.End end = inbox.end();
      if (thrown != null) {
        Failures.close(call, thrown);
      } else {
        // A handler that swallows an interrupt must not pass its stream off as whole.
        call.close(end == null ? Status.OK : end.status(), new Metadata());
      }
    } finally {
      outbound.unlock();
      // Frees any thread that the handler left waiting.
      inbox.finish(Status.CANCELLED.withDescription("the handler has returned"), new Metadata());
    }
  }

  /** Waits for the request of a method that takes exactly one. */
  Q onlyRequest() {
    Q request = receive();
    if (request == null) {
      throw Failures.NO_REQUEST.asRuntimeException();
    }
    if (receive() != null) {
      throw Failures.EXTRA_REQUEST.asRuntimeException();
    }
    return request;
  }

  /**
   * Sends the reply of a method that has exactly one. gRPC never says that such a call is ready.
   */
  void onlyReply(R reply) {
    outbound.lock();
    try {
      throwIfEnded();
      write(reply);
    } finally {
      outbound.unlock();
    }
  }

  @Override
  public @Nullable Q receive() {
    Q message;
    try {
      message = inbox.take();
    } catch (InterruptedException e) {
      throw endByInterrupt();
    }
    throwIfEnded();
    if (message != null) {
      call.request(1);
    }
    return message;
  }

  @Override
  public boolean send(R message) {
    Objects.requireNonNull(message, "message");
    while (!Thread.currentThread().isInterrupted()) {
      int wakeUps = inbox.wakeUps();
      if (trySend(message)) {
        return true;
      }
      try {
        inbox.awaitWakeUp(wakeUps);
      } catch (InterruptedException e) {
        break;
      }
    }
    throw endByInterrupt();
  }

  private boolean trySend(R message) {
    outbound.lock();
    try {
      if (closed) {
        throw new IllegalStateException("the call ended when its handler returned");
      }
      throwIfEnded();
      if (!call.isReady()) {
        return false;
      }
      write(message);
      return true;
    } finally {
      outbound.unlock();
    }
  }

  private void write(R message) {
    if (!sentHeaders) {
      sentHeaders = true;
      call.sendHeaders(new Metadata());
    }
    call.sendMessage(message);
  }

  private void throwIfEnded() {
    Inbox.End end = inbox.end();
    if (end != null) {
      end.throwIfFailed();
    }
  }

  private StatusRuntimeException endByInterrupt() {
    Status status = Status.CANCELLED.withDescription("the handler's thread was interrupted");
    inbox.finish(status, new Metadata());
    Thread.currentThread().interrupt();
    return status.asRuntimeException();
  }

  @Override
  public void onMessage(Q message) {
    inbox.add(message);
  }

  @Override
  public void onHalfClose() {
    inbox.finishMessages();
  }

  @Override
  public void onReady() {
    inbox.wakeSenders();
  }

  @Override
  public void onCancel() {
    inbox.finish(CANCELLED, new Metadata());
  }

  /** Comes before the handler's end when an interceptor or the transport closes the call. */
  @Override
  public void onComplete() {
    inbox.finish(CANCELLED, new Metadata());
  }
}
