package io.cmsc.stub;

import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.Status;
import org.jspecify.annotations.Nullable;

/** A server's side of a unary call. The handler runs in the callback, on the server's executor. */
final class UnaryListener<Q, R> extends ServerCall.Listener<Q> {
  private final ServerCall<Q, R> call;
  private final ServiceBinder.Unary<Q, R> handler;
  private @Nullable Q request;
  private boolean refused;

  UnaryListener(ServerCall<Q, R> call, ServiceBinder.Unary<Q, R> handler) {
    this.call = call;
    this.handler = handler;
    // Asking for two is how a second request gets noticed.
    call.request(2);
  }

  @Override
  public void onMessage(Q message) {
    if (request == null) {
      request = message;
    } else {
      refused = true;
      call.close(Failures.EXTRA_REQUEST, new Metadata());
    }
  }

  @Override
  public void onHalfClose() {
    if (refused) {
      return;
    }
    if (request == null) {
      call.close(Failures.NO_REQUEST, new Metadata());
      return;
    }
    R reply;
    try {
      reply = Failures.nonNull(handler.handle(request));
    } catch (Exception e) {
      Failures.close(call, e);
      return;
    } finally {
      request = null;
    }
    call.sendHeaders(new Metadata());
    call.sendMessage(reply);
    call.close(Status.OK, new Metadata());
  }
}
