package io.cmsc.grpc;

import io.cmsc.protocol.Counter;
import io.cmsc.protocol.Counters;
import io.cmsc.protocol.Failure;
import io.cmsc.protocol.Identity;
import io.cmsc.protocol.ServerCall;
import io.cmsc.protocol.ServerEndpoint;
import io.cmsc.protocol.Session;
import io.cmsc.store.Mark;
import io.cmsc.store.StateDirectory;
import io.cmsc.udp.Driver;
import io.cmsc.udp.EventLoop;
import io.cmsc.udp.Sockets;
import io.cmsc.udp.SparingLog;
import io.cmsc.wire.Envelope;
import io.cmsc.wire.Target;
import io.grpc.InternalChannelz.SocketStats;
import io.grpc.InternalInstrumented;
import io.grpc.ServerStreamTracer;
import io.grpc.internal.GrpcUtil;
import io.grpc.internal.InternalServer;
import io.grpc.internal.ServerListener;
import io.grpc.internal.SharedResourceHolder;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.channels.DatagramChannel;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** A server's identity, socket and protocol endpoint, from its start until it has drained. */
final class Listening implements InternalServer, Driver.Listener {
  private static final SparingLog log = new SparingLog(Listening.class);
  private static final long DRAIN_CHECK_MILLIS = 10;

  final ServerConfig config;
  final List<? extends ServerStreamTracer.Factory> tracers;

  private final AtomicBoolean closing = new AtomicBoolean();
  private volatile InetSocketAddress address;
  private volatile @Nullable Driver<ServerEndpoint> driver;
  private volatile @Nullable ServerListener listener;
  private volatile @Nullable ScheduledExecutorService timer;
  private volatile @Nullable StateDirectory state;

  // The event loop's own.
  boolean executorMayBeDirect = true;
  private final Set<CmscServerTransport> transports = new HashSet<>();

  Listening(ServerConfig config, List<? extends ServerStreamTracer.Factory> tracers) {
    this.config = config;
    this.tracers = tracers;
    this.address = config.address;
  }

  InetSocketAddress address() {
    return address;
  }

  Driver<ServerEndpoint> driver() {
    return Objects.requireNonNull(driver);
  }

  ServerListener listener() {
    return Objects.requireNonNull(listener);
  }

  ScheduledExecutorService timer() {
    return Objects.requireNonNull(timer);
  }

  @Override
  public void start(ServerListener listener) throws IOException {
    this.listener = listener;
    DatagramChannel socket = Sockets.bind(config.address);
    StateDirectory opened = null;
    try {
      // Read only now that the address is ours, so that whoever held it before has stopped.
      long startNanos = config.clock.nowNanos();
      address = (InetSocketAddress) socket.getLocalAddress();
      if (config.stateDirectory != null) {
        opened =
            StateDirectory.openServer(
                config.stateDirectory, config.clock::nowNanos, config.settings.epsilonNanos());
      }
      ServerEndpoint endpoint =
          new ServerEndpoint(
              config.settings,
              Envelope.of(Envelope.Side.SERVER, config.keys, Randomness.SECURE),
              identity(opened, startNanos),
              config.limits,
              Randomness.SECURE,
              startNanos);
      FenceWait.await(endpoint.readyNanos(), config);
      EventLoop loop = EventLoop.dedicated("server", config.busyPoll);
      driver = new Driver<>(endpoint, socket, config.clock, loop, this);
    } catch (IOException | RuntimeException e) {
      if (opened != null) {
        opened.close();
      }
      socket.close();
      throw e;
    }
    state = opened;
    timer = SharedResourceHolder.get(GrpcUtil.TIMER_SERVICE);
    driver().start();
  }

  private Identity identity(@Nullable StateDirectory stored, long now) throws IOException {
    Set<Target> owned = new HashSet<>();
    if (!config.shared) {
      owned.addAll(Sockets.addressesOf(address));
      config.advertised.forEach(advertised -> owned.add(Target.of(advertised)));
    }
    return stored == null
        ? new Identity(Randomness.freshId(), Randomness.epochAt(now), false, owned, Mark.NONE)
        : new Identity(stored.id(), stored.epoch(), true, owned, stored.mark());
  }

  @Override
  public void collect(Queue<Runnable> deliveries, long now) {
    ServerEndpoint endpoint = driver().endpoint();
    for (ServerCall call; (call = endpoint.pollNews()) != null; ) {
      if (call.attachment() == null && call.failure() == null) {
        call.attach(new IncomingCall(transportOf(call.session()), call, now));
      }
      if (call.attachment() instanceof IncomingCall incoming) {
        deliveries.add(incoming.collect());
      }
    }
    for (Session session; (session = endpoint.pollEnded()) != null; ) {
      if (session.attachment() instanceof CmscServerTransport ended && transports.remove(ended)) {
        deliveries.add(ended::terminate);
      }
    }
  }

  private CmscServerTransport transportOf(Session session) {
    if (session.attachment() instanceof CmscServerTransport known) {
      return known;
    }
    CmscServerTransport transport = new CmscServerTransport(this, session);
    session.attach(transport);
    transports.add(transport);
    return transport;
  }

  @Override
  public boolean isBusy() {
    return driver().endpoint().activeCalls() > 2;
  }

  Snapshot snapshot() {
    Driver<ServerEndpoint> running = driver;
    Map<Counter, Long> counters;
    if (running == null) {
      counters = Snapshot.copy(new Counters());
    } else {
      running.enter();
      try {
        counters = Snapshot.copy(running.endpoint().counters());
      } finally {
        running.leave();
      }
    }
    return new Snapshot(counters, config.clock.read(), config.settings.epsilonNanos(), List.of());
  }

  @Override
  public void shutdown() {
    driver().enter();
    try {
      driver().endpoint().stop();
    } finally {
      driver().leave();
    }
    closeOnceDrained();
  }

  private void closeOnceDrained() {
    boolean drained;
    long now = driver().enter();
    try {
      drained = driver().endpoint().isDrained(now);
    } finally {
      driver().leave();
    }
    if (drained) {
      close();
    } else if (!closing.get()) {
      CompletableFuture.delayedExecutor(DRAIN_CHECK_MILLIS, TimeUnit.MILLISECONDS, Runnable::run)
          .execute(this::closeOnceDrained);
    }
  }

  /** After {@link #shutdown}: fails the calls that it would wait for. */
  void shutdownNow() {
    if (driver == null) {
      return;
    }
    long now = driver().enter();
    try {
      driver().endpoint().stop();
      driver().endpoint().failAll(new Failure(Failure.UNAVAILABLE, "The server shut down"), now);
    } finally {
      driver().leave();
    }
    close();
  }

  private void close() {
    if (!closing.getAndSet(true)) {
      driver().close(this::onClosed);
    }
  }

  private void onClosed() {
    for (CmscServerTransport transport : transports) {
      try {
        transport.terminate();
      } catch (RuntimeException e) {
        log.warn("A transport filter threw", e);
      }
    }
    transports.clear();
    StateDirectory stored = state;
    if (stored != null) {
      stored.close();
    }
    SharedResourceHolder.release(GrpcUtil.TIMER_SERVICE, timer());
    listener().serverShutdown();
  }

  @Override
  public SocketAddress getListenSocketAddress() {
    return address;
  }

  @Override
  public List<? extends SocketAddress> getListenSocketAddresses() {
    return List.of(address);
  }

  @Override
  public @Nullable InternalInstrumented<SocketStats> getListenSocketStats() {
    return null;
  }

  @Override
  public @Nullable List<InternalInstrumented<SocketStats>> getListenSocketStatsList() {
    return null;
  }
}
