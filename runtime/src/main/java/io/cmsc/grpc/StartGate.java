package io.cmsc.grpc;

import io.grpc.Context;
import io.grpc.ForwardingServerCallListener.SimpleForwardingServerCallListener;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import java.util.Objects;

/**
 * The outermost interceptor. On the executor's thread, just before any application code, it asks
 * the protocol whether the call may still start. If not, the call is refused, and has not run.
 */
final class StartGate implements ServerInterceptor {
  @Override
  public <Q, R> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
    CmscServerStream stream =
        Objects.requireNonNull(call.getAttributes().get(CmscServerStream.KEY));
    if (stream.hasStarted()) {
      // A builder that is built twice has two gates.
      return next.startCall(call, headers);
    }
    Context context = Context.current();
    if (context.isCancelled()
        || (context.getDeadline() != null && context.getDeadline().isExpired())) {
      stream.refuseLate();
      return new ServerCall.Listener<>() {};
    }
    if (!stream.start(!call.getMethodDescriptor().getType().serverSendsOneMessage())) {
      return new ServerCall.Listener<>() {};
    }
    ServerCall.Listener<Q> listener = next.startCall(call, headers);
    if (call.isReady()) {
      listener.onReady();
    }
    return new SimpleForwardingServerCallListener<>(listener) {
      @Override
      public void onCancel() {
        try {
          super.onCancel();
        } finally {
          stream.onHandlerCancelled();
        }
      }
    };
  }
}
