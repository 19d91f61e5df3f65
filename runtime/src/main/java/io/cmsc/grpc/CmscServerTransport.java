package io.cmsc.grpc;

import com.google.common.collect.ImmutableList;
import com.google.common.util.concurrent.ListenableFuture;
import io.cmsc.protocol.Session;
import io.grpc.Attributes;
import io.grpc.Context;
import io.grpc.InternalChannelz.SocketStats;
import io.grpc.InternalLogId;
import io.grpc.Metadata;
import io.grpc.ServerStreamTracer;
import io.grpc.Status;
import io.grpc.internal.ServerTransport;
import io.grpc.internal.ServerTransportListener;
import io.grpc.internal.TransportTracer;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;

/** What gRPC takes for a client's connection: its {@link Session}. It lives on the event loop. */
final class CmscServerTransport implements ServerTransport {
  final Listening server;
  final TransportTracer tracer;
  final List<? extends ServerStreamTracer.Factory> tracers;
  Attributes attributes;

  private final InetSocketAddress client;
  private final InternalLogId logId = InternalLogId.allocate(getClass(), null);
  private @Nullable ServerTransportListener listener;
  private @Nullable RuntimeException rejection;

  CmscServerTransport(Listening server, Session session) {
    this.server = server;
    this.tracer = Transports.tracer(server.driver());
    this.client = session.address();
    boolean sealed = server.config.keys != null;
    this.attributes = Transports.attributes(server.address(), client, sealed).build();
    this.tracers =
        sealed
            ? ImmutableList.<ServerStreamTracer.Factory>builder()
                .add(new KeyNamer(session.key().name()))
                .addAll(server.tracers)
                .build()
            : server.tracers;
  }

  /**
   * Introduces the client to gRPC, the first time. A transport filter may throw to turn it away.
   */
  void open() {
    if (listener == null) {
      listener = server.listener().transportCreated(this);
      try {
        attributes = listener.transportReady(attributes);
      } catch (RuntimeException e) {
        rejection = e;
      }
    }
    if (rejection != null) {
      throw rejection;
    }
  }

  ServerTransportListener listener() {
    return Objects.requireNonNull(listener);
  }

  void terminate() {
    if (listener != null) {
      listener.transportTerminated();
    }
  }

  /** The server drains all its clients together, and ends their transports before it reports. */
  @Override
  public void shutdown() {}

  @Override
  public void shutdownNow(Status reason) {}

  @Override
  public ScheduledExecutorService getScheduledExecutorService() {
    return server.timer();
  }

  @Override
  public InternalLogId getLogId() {
    return logId;
  }

  @Override
  public ListenableFuture<SocketStats> getStats() {
    return Transports.stats(tracer, server.address(), client);
  }

  /** Puts the name of the caller's key into each call's context. */
  private static final class KeyNamer extends ServerStreamTracer.Factory {
    private final ServerStreamTracer tracer;

    KeyNamer(String name) {
      tracer =
          new ServerStreamTracer() {
            @Override
            public Context filterContext(Context context) {
              return context.withValue(Credentials.KEY_NAME, name);
            }
          };
    }

    @Override
    public ServerStreamTracer newServerStreamTracer(String method, Metadata headers) {
      return tracer;
    }
  }
}
