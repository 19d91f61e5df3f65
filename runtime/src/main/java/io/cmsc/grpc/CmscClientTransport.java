package io.cmsc.grpc;

import com.google.common.util.concurrent.ListenableFuture;
import io.cmsc.protocol.Remote;
import io.cmsc.protocol.Settings;
import io.grpc.Attributes;
import io.grpc.CallOptions;
import io.grpc.ClientStreamTracer;
import io.grpc.InternalChannelz.SocketStats;
import io.grpc.InternalLogId;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.SynchronizationContext;
import io.grpc.internal.ClientStream;
import io.grpc.internal.ClientTransportFactory.ClientTransportOptions;
import io.grpc.internal.ConnectionClientTransport;
import io.grpc.internal.FailingClientStream;
import io.grpc.internal.GrpcAttributes;
import io.grpc.internal.GrpcUtil;
import io.grpc.internal.SimpleDisconnectError;
import io.grpc.internal.StatsTraceContext;
import io.grpc.internal.TransportTracer;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * What gRPC takes for a connection: a spell during which an address is thought to answer. It shuts
 * down when the address stops, so that a balancer fails over; its calls go on regardless.
 */
final class CmscClientTransport implements ConnectionClientTransport {
  private static final Duration MIN_LIFETIME = Duration.ofNanos(Settings.MIN_LIFETIME_NANOS);
  private static final Duration MAX_LIFETIME = Duration.ofNanos(Settings.MAX_LIFETIME_NANOS);

  final CmscClient client;
  final InetSocketAddress address;
  final String authority;
  final TransportTracer tracer;

  private final InternalLogId logId;
  private final @Nullable String userAgent;

  /** Keeps the listener's calls in order, and outside this object's monitor. */
  private final SynchronizationContext events = new SynchronizationContext(CmscClient.LOG_FAILURE);

  private volatile Attributes attributes;
  private volatile @Nullable Remote remote;
  private volatile @Nullable Listener listener;

  // Guarded by this.
  private final Set<CmscClientStream> streams = new HashSet<>();
  private int streamsInUse;
  private boolean ready;
  private @Nullable Status shutdownStatus;
  private boolean terminated;

  CmscClientTransport(
      CmscClient client, InetSocketAddress address, ClientTransportOptions options) {
    this.client = client;
    this.address = address;
    this.tracer = Transports.tracer(client.driver);
    this.authority = options.getAuthority();
    this.userAgent = options.getUserAgent();
    this.logId = InternalLogId.allocate(getClass(), address.toString());
    this.attributes =
        Transports.attributes(client.localAddress, address, client.config.keys != null)
            .set(GrpcAttributes.ATTR_CLIENT_EAG_ATTRS, options.getEagAttributes())
            .build();
  }

  Remote remote() {
    return Objects.requireNonNull(remote);
  }

  private Listener listener() {
    return Objects.requireNonNull(listener);
  }

  @Override
  public Runnable start(Listener listener) {
    this.listener = listener;
    return () -> client.destinations.attach(this);
  }

  synchronized boolean isReady() {
    return ready;
  }

  void onReady(Remote answering) {
    remote = answering;
    synchronized (this) {
      if (ready || shutdownStatus != null) {
        return;
      }
      ready = true;
      events.executeLater(
          () -> {
            attributes = listener().filterTransport(attributes);
            listener().transportReady();
          });
    }
    events.drain();
  }

  @Override
  public ClientStream newStream(
      MethodDescriptor<?, ?> method,
      Metadata headers,
      CallOptions options,
      ClientStreamTracer[] tracers) {
    OutcomeCell cell = options.getOption(OutcomeCell.KEY);
    if (cell == null) {
      // A balancer's own call, such as a health check, passes no interceptor.
      cell = new OutcomeCell(false);
    }
    if (!cell.claim()) {
      return new FailingClientStream(
          Status.INTERNAL.withDescription("A call may not be given a second stream"), tracers);
    }
    Duration lifetime = options.getOption(CallKeys.LIFETIME);
    if (lifetime != null
        && (lifetime.compareTo(MIN_LIFETIME) < 0 || lifetime.compareTo(MAX_LIFETIME) > 0)) {
      return new FailingClientStream(
          Status.INVALID_ARGUMENT.withDescription(
              "A call's lifetime must be from 1 ms to 10 minutes, not " + lifetime),
          tracers);
    }
    if (userAgent != null) {
      headers.discardAll(GrpcUtil.USER_AGENT_KEY);
      headers.put(GrpcUtil.USER_AGENT_KEY, GrpcUtil.getGrpcUserAgent("cmsc", userAgent));
    }
    return new CmscClientStream(
        this,
        method,
        headers,
        options,
        cell,
        lifetime == null ? client.config.lifetimeNanos : lifetime.toNanos(),
        StatsTraceContext.newClientContext(tracers, attributes, headers));
  }

  /** Takes on a stream and returns null, or returns why it cannot. */
  @Nullable Status add(CmscClientStream stream) {
    synchronized (this) {
      if (shutdownStatus != null) {
        return shutdownStatus;
      }
      streams.add(stream);
      if (!stream.shouldBeCountedForInUse() || streamsInUse++ > 0) {
        return null;
      }
      events.executeLater(() -> listener().transportInUse(true));
    }
    events.drain();
    return null;
  }

  void remove(CmscClientStream stream) {
    synchronized (this) {
      if (streams.remove(stream) && stream.shouldBeCountedForInUse() && --streamsInUse == 0) {
        events.executeLater(() -> listener().transportInUse(false));
      } else if (shutdownStatus == null) {
        return;
      }
      terminateIfDone();
    }
    events.drain();
  }

  @Override
  public void shutdown(Status status) {
    shutdown(status, SimpleDisconnectError.SUBCHANNEL_SHUTDOWN);
  }

  void shutdown(Status status, SimpleDisconnectError error) {
    synchronized (this) {
      if (shutdownStatus != null) {
        return;
      }
      shutdownStatus = status;
      events.executeLater(() -> listener().transportShutdown(status, error));
      terminateIfDone();
    }
    events.drain();
  }

  @Override
  public void shutdownNow(Status status) {
    shutdown(status);
    List<CmscClientStream> open;
    synchronized (this) {
      open = List.copyOf(streams);
    }
    open.forEach(stream -> stream.cancel(status));
  }

  private void terminateIfDone() {
    if (shutdownStatus != null && streams.isEmpty() && !terminated) {
      terminated = true;
      events.executeLater(
          () -> {
            client.destinations.detach(this);
            listener().transportTerminated();
          });
    }
  }

  @Override
  public void ping(PingCallback callback, Executor executor) {
    executor.execute(
        () -> callback.onFailure(Status.UNIMPLEMENTED.withDescription("CMSC probes by itself")));
  }

  @Override
  public Attributes getAttributes() {
    return attributes;
  }

  @Override
  public InternalLogId getLogId() {
    return logId;
  }

  @Override
  public ListenableFuture<SocketStats> getStats() {
    return Transports.stats(tracer, client.localAddress, address);
  }
}
