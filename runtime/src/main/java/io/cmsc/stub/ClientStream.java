package io.cmsc.stub;

import io.grpc.ClientCall;
import io.grpc.Metadata;
import io.grpc.Status;
import java.util.Objects;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** A client's side of any streaming call. */
final class ClientStream<Q, R> extends ClientCall.Listener<R>
    implements BidiStream<Q, R>, RequestStream<Q, R> {
  private final ClientCall<Q, R> call;
  private final Inbox<R> inbox = new Inbox<>();

  /** Keeps threads from using the call at once. Never held while waiting. */
  private final ReentrantLock outbound = new ReentrantLock();

  private boolean finishedSending;
  private volatile boolean cancelled;
  private boolean droppedReplies;

  private ClientStream(ClientCall<Q, R> call) {
    this.call = call;
  }

  static <Q, R> ClientStream<Q, R> start(ClientCall<Q, R> call, @Nullable Q onlyRequest) {
    ClientStream<Q, R> stream = new ClientStream<>(call);
    call.start(stream, new Metadata());
    if (onlyRequest == null) {
      call.request(Inbox.READ_AHEAD);
    } else {
      stream.finishedSending = true;
      UnaryCall.sendOnly(call, onlyRequest, Inbox.READ_AHEAD);
    }
    return stream;
  }

  @Override
  public boolean send(Q message) {
    Objects.requireNonNull(message, "message");
    while (true) {
      int wakeUps = inbox.wakeUps();
      if (!Thread.currentThread().isInterrupted() && trySend(message)) {
        return true;
      }
      Inbox.End end = inbox.end();
      if (end != null) {
        end.throwIfFailed();
        return false;
      }
      try {
        inbox.awaitWakeUp(wakeUps);
      } catch (InterruptedException e) {
        endByInterrupt();
      }
    }
  }

  private boolean trySend(Q message) {
    outbound.lock();
    try {
      if (finishedSending) {
        throw new IllegalStateException("this stream has finished sending");
      }
      if (cancelled || inbox.end() != null || !call.isReady()) {
        return false;
      }
      call.sendMessage(message);
      return true;
    } finally {
      outbound.unlock();
    }
  }

  @Override
  public void finishSending() {
    outbound.lock();
    try {
      if (!finishedSending && !cancelled) {
        finishedSending = true;
        call.halfClose();
      }
    } finally {
      outbound.unlock();
    }
    inbox.wakeSenders();
  }

  @Override
  public @Nullable R receive() {
    R message;
    try {
      message = inbox.take();
    } catch (InterruptedException e) {
      endByInterrupt();
      return receive();
    }
    Inbox.End end = inbox.end();
    if (end == null) {
      call.request(1);
    } else if (message == null) {
      end.throwIfFailed();
    }
    return message;
  }

  @Override
  public R finish() {
    // An interrupted caller must not tell the server that its stream is whole.
    if (Thread.currentThread().isInterrupted()) {
      endByInterrupt();
    }
    finishSending();
    R reply = receive();
    if (reply == null) {
      throw Status.INTERNAL.withDescription(UnaryCall.NO_REPLY).asRuntimeException();
    }
    if (receive() != null) {
      cancel(UnaryCall.EXTRA_REPLY);
      throw Status.INTERNAL.withDescription(UnaryCall.EXTRA_REPLY).asRuntimeException();
    }
    return reply;
  }

  @Override
  public void close() {
    cancel("the client closed the stream before its end");
  }

  /** Waits for the close, which carries the outcome. */
  private void endByInterrupt() {
    cancel(UnaryCall.INTERRUPTED);
    inbox.awaitEnd();
    Thread.currentThread().interrupt();
  }

  private void cancel(String reason) {
    outbound.lock();
    try {
      if (!cancelled && inbox.end() == null) {
        cancelled = true;
        call.cancel(reason, null);
        // A transport may hold back the close of a finished call until every reply has been read.
        call.request(1);
      }
    } finally {
      outbound.unlock();
    }
  }

  @Override
  public void onMessage(R message) {
    if (cancelled) {
      droppedReplies = true;
      call.request(1);
    } else {
      inbox.add(message);
    }
  }

  @Override
  public void onReady() {
    inbox.wakeSenders();
  }

  @Override
  public void onClose(Status status, Metadata trailers) {
    if (droppedReplies && status.isOk()) {
      inbox.finish(
          Status.CANCELLED.withDescription("the stream was cancelled with replies unread"),
          trailers);
    } else {
      inbox.finish(status, trailers);
    }
  }
}
