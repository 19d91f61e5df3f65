package io.cmsc.stub;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import io.grpc.ServerServiceDefinition;
import io.grpc.ServiceDescriptor;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** For generated code only: ties the methods of a service to their handlers. */
public final class ServiceBinder {
  private static final int MAX_STREAM_THREADS = 4096;

  /** Has no queue, so that a handler starts at once or never. */
  private static final Executor STREAM_THREADS =
      new ThreadPoolExecutor(
          0,
          MAX_STREAM_THREADS,
          30,
          TimeUnit.SECONDS,
          new SynchronousQueue<>(),
          new ThreadFactoryBuilder().setDaemon(true).setNameFormat("cmsc-stream-%d").build());

  /** Handles one request with one reply. */
  public interface Unary<Q, R> {
    R handle(Q request) throws Exception;
  }

  /** Handles one request with a stream of replies. */
  public interface ServerStreaming<Q, R> {
    void handle(Q request, Sender<R> replies) throws Exception;
  }

  /** Handles a stream of requests with one reply. */
  public interface ClientStreaming<Q, R> {
    R handle(Receiver<Q> requests) throws Exception;
  }

  /** Handles a stream each way. */
  public interface BidiStreaming<Q, R> {
    void handle(Receiver<Q> requests, Sender<R> replies) throws Exception;
  }

  private final ServerServiceDefinition.Builder builder;
  private final Executor streamExecutor;

  /** Runs streaming handlers on a pool that the whole process shares. */
  public ServiceBinder(ServiceDescriptor service) {
    this(service, STREAM_THREADS);
  }

  /** Runs streaming handlers on {@code streamExecutor}, which must not be a direct one. */
  public ServiceBinder(ServiceDescriptor service, Executor streamExecutor) {
    this.builder = ServerServiceDefinition.builder(service);
    this.streamExecutor = Objects.requireNonNull(streamExecutor, "streamExecutor");
  }

  /** Adds a unary method. */
  public <Q, R> ServiceBinder unary(Rpc<Q, R> rpc, Unary<Q, R> handler) {
    builder.addMethod(rpc.descriptor(), (call, headers) -> new UnaryListener<>(call, handler));
    return this;
  }

  /** Adds a method with a stream of replies. */
  public <Q, R> ServiceBinder serverStream(Rpc<Q, R> rpc, ServerStreaming<Q, R> handler) {
    return stream(rpc, stream -> handler.handle(stream.onlyRequest(), stream));
  }

  /** Adds a method with a stream of requests. */
  public <Q, R> ServiceBinder clientStream(Rpc<Q, R> rpc, ClientStreaming<Q, R> handler) {
    return stream(rpc, stream -> stream.onlyReply(Failures.nonNull(handler.handle(stream))));
  }

  /** Adds a method with a stream each way. */
  public <Q, R> ServiceBinder bidiStream(Rpc<Q, R> rpc, BidiStreaming<Q, R> handler) {
    return stream(rpc, stream -> handler.handle(stream, stream));
  }

  /** Returns the service, once every method has been added. */
  public ServerServiceDefinition build() {
    return builder.build();
  }

  private <Q, R> ServiceBinder stream(Rpc<Q, R> rpc, ServerStream.Body<Q, R> body) {
    builder.addMethod(
        rpc.descriptor(), (call, headers) -> ServerStream.start(call, streamExecutor, body));
    return this;
  }
}
