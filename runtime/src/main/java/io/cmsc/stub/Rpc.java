package io.cmsc.stub;

import com.google.protobuf.DescriptorProtos.MethodOptions.IdempotencyLevel;
import com.google.protobuf.Descriptors;
import com.google.protobuf.Message;
import io.cmsc.CallResult;
import io.cmsc.CmscCallOptions;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Context;
import io.grpc.MethodDescriptor;
import io.grpc.MethodDescriptor.MethodType;
import io.grpc.ServiceDescriptor;
import io.grpc.StatusRuntimeException;
import io.grpc.protobuf.ProtoUtils;
import io.grpc.stub.AbstractStub;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * For generated code only: one method of a service, and the ways to call it.
 *
 * @param <Q> the request type
 * @param <R> the reply type
 */
public final class Rpc<Q, R> {
  private final MethodDescriptor<Q, R> descriptor;
  private final Class<R> replyType;
  private final @Nullable Duration lifetime;
  private final long deadlineNanos;
  private final SpinPolicy spinPolicy = new SpinPolicy();

  private Rpc(
      MethodDescriptor<Q, R> descriptor,
      Class<R> replyType,
      @Nullable Duration lifetime,
      long deadlineNanos) {
    this.descriptor = descriptor;
    this.replyType = replyType;
    this.lifetime = lifetime;
    this.deadlineNanos = deadlineNanos;
  }

  /** Describes the method {@code name} of the service whose full name is {@code service}. */
  public static <Q extends Message, R extends Message> Rpc<Q, R> of(
      Descriptors.FileDescriptor file, String service, String name, Q request, R reply) {
    Descriptors.MethodDescriptor method = Schema.of(file, service).method(name);
    IdempotencyLevel level = method.getOptions().getIdempotencyLevel();
    MethodDescriptor<Q, R> descriptor =
        MethodDescriptor.newBuilder(ProtoUtils.marshaller(request), ProtoUtils.marshaller(reply))
            .setFullMethodName(MethodDescriptor.generateFullMethodName(service, name))
            .setType(type(method))
            .setIdempotent(level != IdempotencyLevel.IDEMPOTENCY_UNKNOWN)
            .setSafe(level == IdempotencyLevel.NO_SIDE_EFFECTS)
            .setSampledToLocalTracing(true)
            .setSchemaDescriptor(new Schema.OfMethod(method))
            .build();
    @SuppressWarnings("unchecked") // Message classes are final.
    Class<R> replyType = (Class<R>) reply.getClass();
    return new Rpc<>(descriptor, replyType, null, 0);
  }

  /** Describes the service whose full name is {@code service}. */
  public static ServiceDescriptor service(
      Descriptors.FileDescriptor file, String service, Rpc<?, ?>... methods) {
    ServiceDescriptor.Builder builder =
        ServiceDescriptor.newBuilder(service).setSchemaDescriptor(Schema.of(file, service));
    for (Rpc<?, ?> method : methods) {
      builder.addMethod(method.descriptor);
    }
    return builder.build();
  }

  /** Returns this method with a lifetime for the calls that set none. */
  public Rpc<Q, R> withLifetimeNanos(long nanos) {
    return new Rpc<>(descriptor, replyType, Duration.ofNanos(nanos), deadlineNanos);
  }

  /** Returns this method with a deadline for the calls that have none. */
  public Rpc<Q, R> withDeadlineNanos(long nanos) {
    return new Rpc<>(descriptor, replyType, lifetime, nanos);
  }

  /** Returns gRPC's description of this method. */
  public MethodDescriptor<Q, R> descriptor() {
    return descriptor;
  }

  /** Makes a unary call and waits for its reply. */
  public R call(AbstractStub<?> client, Q request) {
    Objects.requireNonNull(request, "request");
    CallerExecutor executor = new CallerExecutor();
    ClientCall<Q, R> call =
        client.getChannel().newCall(descriptor, options(client).withExecutor(executor));
    return new BlockingCall<>(call).run(request, executor, spinPolicy);
  }

  /** Makes a unary call and waits for its result. */
  public CallResult<R> result(AbstractStub<?> client, Q request) {
    try {
      return new CallResult.Replied<>(call(client, request));
    } catch (StatusRuntimeException e) {
      return CallResult.ofFailure(e, replyType);
    }
  }

  /** Starts a unary call. */
  public CompletableFuture<R> future(AbstractStub<?> client, Q request) {
    Objects.requireNonNull(request, "request");
    return FutureCall.start(newCall(client), request);
  }

  /** Starts a call with a stream of replies. */
  public ReplyStream<R> serverStream(AbstractStub<?> client, Q request) {
    Objects.requireNonNull(request, "request");
    return ClientStream.start(newCall(client), request);
  }

  /** Starts a call with a stream of requests. */
  public RequestStream<Q, R> clientStream(AbstractStub<?> client) {
    return ClientStream.start(newCall(client), null);
  }

  /** Starts a call with a stream each way. */
  public BidiStream<Q, R> bidiStream(AbstractStub<?> client) {
    return ClientStream.start(newCall(client), null);
  }

  private ClientCall<Q, R> newCall(AbstractStub<?> client) {
    return client.getChannel().newCall(descriptor, options(client));
  }

  private CallOptions options(AbstractStub<?> client) {
    CallOptions options = client.getCallOptions();
    if (lifetime != null && options.getOption(CmscCallOptions.LIFETIME) == null) {
      options = options.withOption(CmscCallOptions.LIFETIME, lifetime);
    }
    if (deadlineNanos > 0
        && options.getDeadline() == null
        && Context.current().getDeadline() == null) {
      options = options.withDeadlineAfter(deadlineNanos, TimeUnit.NANOSECONDS);
    }
    return options;
  }

  private static MethodType type(Descriptors.MethodDescriptor method) {
    if (method.isClientStreaming()) {
      return method.isServerStreaming() ? MethodType.BIDI_STREAMING : MethodType.CLIENT_STREAMING;
    }
    return method.isServerStreaming() ? MethodType.SERVER_STREAMING : MethodType.UNARY;
  }
}
