package io.cmsc.grpc;

import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.ForwardingClientCall.SimpleForwardingClientCall;
import io.grpc.ForwardingClientCallListener.SimpleForwardingClientCallListener;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;

/**
 * The innermost interceptor, which makes the outcome the cause of every failed call's status. The
 * transport cannot: gRPC may replace its status, and some calls fail before they reach it.
 */
final class OutcomeInterceptor implements ClientInterceptor {
  private final CmscClient client;

  OutcomeInterceptor(CmscClient client) {
    this.client = client;
  }

  @Override
  public <Q, R> ClientCall<Q, R> interceptCall(
      MethodDescriptor<Q, R> method, CallOptions options, Channel next) {
    Thread caller = Thread.currentThread();
    int maxAttempts = client.config.maxAttempts;
    if ((maxAttempts > 1 || options.isWaitForReady()) && method.getType().clientSendsOneMessage()) {
      return new ResendingCall<>(
          method,
          options,
          maxAttempts,
          client::isShutDown,
          cell -> attempt(method, options, next, cell, caller));
    }
    return attempt(method, options, next, new OutcomeCell(false), caller);
  }

  private <Q, R> ClientCall<Q, R> attempt(
      MethodDescriptor<Q, R> method,
      CallOptions options,
      Channel next,
      OutcomeCell cell,
      Thread caller) {
    cell.caller = caller;
    return new SimpleForwardingClientCall<>(
        next.newCall(method, options.withOption(OutcomeCell.KEY, cell))) {
      @Override
      public void start(Listener<R> listener, Metadata headers) {
        super.start(
            new SimpleForwardingClientCallListener<>(listener) {
              @Override
              public void onClose(Status status, Metadata trailers) {
                OutcomeCause outcome = status.isOk() ? null : cell.close(status);
                client.count(outcome == null ? OutcomeCause.Kind.COMPLETED : outcome.kind());
                super.onClose(outcome == null ? status : status.withCause(outcome), trailers);
              }
            },
            headers);
      }
    };
  }
}
