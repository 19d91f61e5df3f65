package io.cmsc.stub;

import io.grpc.ClientCall;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import org.jspecify.annotations.Nullable;

/** Sends one request and collects one reply. */
abstract class UnaryCall<Q, R> extends ClientCall.Listener<R> {
  static final String INTERRUPTED = "the calling thread was interrupted";
  static final String NO_REPLY = "the server ended the call without a reply";
  static final String EXTRA_REPLY = "the server sent more than one reply";

  final ClientCall<Q, R> call;
  private @Nullable R reply;
  private boolean extraReply;

  UnaryCall(ClientCall<Q, R> call) {
    this.call = call;
  }

  abstract void onReply(R reply);

  abstract void onFailure(StatusRuntimeException failure);

  /** Sends the only request of a call that has been started, and asks for replies. */
  static <Q> void sendOnly(ClientCall<Q, ?> call, Q request, int replies) {
    try {
      call.request(replies);
      call.sendMessage(request);
      call.halfClose();
    } catch (RuntimeException | Error e) {
      call.cancel("the request could not be sent", e);
      throw e;
    }
  }

  final void start(Q request) {
    call.start(this, new Metadata());
    // Asking for two is how a second reply gets noticed.
    sendOnly(call, request, 2);
  }

  @Override
  public final void onMessage(R message) {
    if (reply != null) {
      extraReply = true;
      // A transport may hold back the close of a finished call until every reply has been read.
      call.request(Integer.MAX_VALUE);
      // gRPC cancels a call whose listener throws. Cancelling here could race with the sender.
      throw Status.INTERNAL.withDescription(EXTRA_REPLY).asRuntimeException();
    }
    reply = message;
  }

  @Override
  public final void onClose(Status status, Metadata trailers) {
    if (extraReply) {
      onFailure(
          Status.INTERNAL
              .withDescription(EXTRA_REPLY)
              .withCause(status.getCause())
              .asRuntimeException(trailers));
    } else if (!status.isOk()) {
      onFailure(status.asRuntimeException(trailers));
    } else if (reply == null) {
      onFailure(Status.INTERNAL.withDescription(NO_REPLY).asRuntimeException(trailers));
    } else {
      onReply(reply);
    }
  }
}
