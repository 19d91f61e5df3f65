package io.cmsc.grpc;

import io.cmsc.udp.SparingLog;
import io.grpc.Context;
import io.grpc.ForwardingServerCallListener.SimpleForwardingServerCallListener;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import java.util.Objects;

/**
 * The outermost interceptor. On the executor's thread, just before any application code, it asks
 * the protocol whether the call may still start. If not, the call is refused, and has not run.
 */
final class StartGate implements ServerInterceptor {
  private static final SparingLog log = new SparingLog(StartGate.class);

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
    try {
      if (call.isReady()) {
        listener.onReady();
      }
    } catch (RuntimeException e) {
      // As gRPC does for a callback that throws. The listener must still hear of the call's end.
      log.warn("A handler's onReady threw", e);
      stream.close(
          Status.UNKNOWN.withDescription("Application error processing RPC"), new Metadata());
    }
    return new SimpleForwardingServerCallListener<>(listener) {
      @Override
      public void onHalfClose() {
        if (!call.getMethodDescriptor().getType().clientSendsOneMessage() || stream.mayRunBody()) {
          super.onHalfClose();
        }
      }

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
