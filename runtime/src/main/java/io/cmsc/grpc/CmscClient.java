package io.cmsc.grpc;

import io.cmsc.clocksync.ClockStatus;
import io.cmsc.protocol.ClientCall;
import io.cmsc.protocol.ClientEndpoint;
import io.cmsc.protocol.Counter;
import io.cmsc.protocol.Remote;
import io.cmsc.protocol.Skew;
import io.cmsc.store.StateDirectory;
import io.cmsc.udp.Driver;
import io.cmsc.udp.EventLoop;
import io.cmsc.udp.PortCheck;
import io.cmsc.udp.Sockets;
import io.cmsc.udp.SparingLog;
import io.cmsc.udp.StandIn;
import io.cmsc.wire.Envelope;
import io.grpc.ChannelCredentials;
import io.grpc.ChannelLogger;
import io.grpc.ManagedChannel;
import io.grpc.internal.ClientTransportFactory;
import io.grpc.internal.ConnectionClientTransport;
import io.grpc.internal.GrpcUtil;
import io.grpc.internal.SharedResourceHolder;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.channels.DatagramChannel;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** One channel's identity, socket and protocol endpoint, which all of its transports share. */
final class CmscClient implements ClientTransportFactory, Driver.Listener {
  private static final SparingLog log = new SparingLog(CmscClient.class);
  static final Thread.UncaughtExceptionHandler LOG_FAILURE =
      (thread, e) -> log.warn("Unexpected failure in a CMSC channel", e);

  /** How long a closed channel goes on sending the cancels that have not been answered. */
  private static final long LINGER_MILLIS = 1000;

  private static final long CLOCK_CHECK_NANOS = 1_000_000_000;

  /** With more calls than this, another is likely to be ready before a datagram has left. */
  private static final int BUSY_CALLS = 4;

  final ChannelConfig config;
  final Driver<ClientEndpoint> driver;
  final Destinations destinations;
  final SocketAddress localAddress;
  final @Nullable StandIn standIn;

  private final @Nullable StateDirectory state;
  private final ScheduledExecutorService timer;
  private final LongAdder completed = new LongAdder();
  private final LongAdder notExecuted = new LongAdder();
  private final LongAdder unknown = new LongAdder();
  private final AtomicBoolean closed = new AtomicBoolean();

  /** Weak, so that gRPC can still warn of a channel that was never shut down. */
  private volatile WeakReference<@Nullable ManagedChannel> channel = new WeakReference<>(null);

  private long clockCheckedNanos;

  private CmscClient(ChannelConfig config, @Nullable StateDirectory state, DatagramChannel socket)
      throws IOException {
    this.config = config;
    this.state = state;
    this.localAddress = socket.getLocalAddress();
    ClientEndpoint endpoint =
        new ClientEndpoint(
            config.settings,
            Envelope.of(Envelope.Side.CLIENT, config.keys, Randomness.SECURE),
            state != null ? state.id() : Randomness.freshId(),
            state != null ? state.epoch() : Randomness.epochAt(config.clock.nowNanos()),
            config.failsOnSkew);
    if (config.directOnly) {
      endpoint.forbidReaiming();
    }
    EventLoop loop = config.busyPoll ? EventLoop.dedicated("client", true) : EventLoop.shared();
    this.driver = new Driver<>(endpoint, socket, config.clock, loop, this);
    this.standIn = config.busyPoll ? new StandIn(driver) : null;
    this.timer = SharedResourceHolder.get(GrpcUtil.TIMER_SERVICE);
    this.destinations = new Destinations(driver, timer, this::resetBackOff);
  }

  static CmscClient open(ChannelConfig config) throws IOException {
    StateDirectory state =
        config.stateDirectory == null ? null : StateDirectory.openClient(config.stateDirectory);
    DatagramChannel socket = null;
    try {
      socket = Sockets.bind(null);
      CmscClient client = new CmscClient(config, state, socket);
      client.driver.start();
      return client;
    } catch (IOException | RuntimeException e) {
      if (state != null) {
        state.close();
      }
      if (socket != null) {
        socket.close();
      }
      throw e;
    }
  }

  void belongTo(ManagedChannel owner) {
    channel = new WeakReference<>(owner);
    Snapshot.register(owner, this::snapshot);
  }

  boolean isShutDown() {
    ManagedChannel owner = channel.get();
    return closed.get() || (owner != null && owner.isShutdown());
  }

  private void resetBackOff() {
    ManagedChannel owner = channel.get();
    if (owner != null) {
      owner.resetConnectBackoff();
    }
  }

  void count(OutcomeCause.Kind outcome) {
    switch (outcome) {
      case COMPLETED -> completed.increment();
      case NOT_EXECUTED -> notExecuted.increment();
      case UNKNOWN -> unknown.increment();
    }
  }

  /** With the driver's lock held: tells the protocol, now and then, whether the clock is bad. */
  void checkClock(long now) {
    if (now - clockCheckedNanos >= CLOCK_CHECK_NANOS) {
      clockCheckedNanos = now;
      driver.endpoint().setClockSuspect(config.clock.read().status() == ClockStatus.UNSYNCHRONIZED);
    }
  }

  @Override
  public void collect(Queue<Runnable> deliveries, long now) {
    // Remotes first, so that gRPC knows of a dead server before its callers try again.
    for (Remote next; (next = driver.endpoint().pollRemote()) != null; ) {
      Remote remote = next;
      deliveries.add(destinations.collect(remote));
      if (remote.takePortCheck()) {
        deliveries.add(() -> PortCheck.start(driver, remote));
      }
    }
    for (ClientCall call; (call = driver.endpoint().pollNews()) != null; ) {
      if (call.attachment() instanceof CmscClientStream stream) {
        deliveries.add(stream.collect(call));
      }
    }
  }

  @Override
  public boolean isBusy() {
    return driver.endpoint().callCount() > BUSY_CALLS;
  }

  private Snapshot snapshot() {
    Map<Counter, Long> counters;
    List<Snapshot.PeerClock> peers = new ArrayList<>();
    driver.enter();
    try {
      counters = Snapshot.copy(driver.endpoint().counters());
      for (Remote remote : driver.endpoint().remotes()) {
        Skew skew = remote.skew();
        if (skew.isMeasured()) {
          peers.add(
              new Snapshot.PeerClock(
                  remote.address(), skew.offsetNanos(), skew.uncertaintyNanos(), skew.isAlarm()));
        }
      }
    } finally {
      driver.leave();
    }
    counters.put(Counter.OUTCOMES_COMPLETED, completed.sum());
    counters.put(Counter.OUTCOMES_NOT_EXECUTED, notExecuted.sum());
    counters.put(Counter.OUTCOMES_UNKNOWN, unknown.sum());
    return new Snapshot(counters, config.clock.read(), config.settings.epsilonNanos(), peers);
  }

  @Override
  public ConnectionClientTransport newClientTransport(
      SocketAddress address, ClientTransportOptions options, ChannelLogger logger) {
    return new CmscClientTransport(this, (InetSocketAddress) address, options);
  }

  @Override
  public ScheduledExecutorService getScheduledExecutorService() {
    return timer;
  }

  @Override
  public @Nullable SwapChannelCredentialsResult swapChannelCredentials(ChannelCredentials other) {
    return null;
  }

  @Override
  public Collection<Class<? extends SocketAddress>> getSupportedSocketAddressTypes() {
    return List.of(InetSocketAddress.class, CmscResolverProvider.Address.class);
  }

  @Override
  public void close() {
    if (closed.getAndSet(true)) {
      return;
    }
    destinations.close();
    SharedResourceHolder.release(GrpcUtil.TIMER_SERVICE, timer);
    if (state != null) {
      state.close();
    }
    boolean settling;
    driver.enter();
    try {
      settling = driver.endpoint().callCount() > 0;
    } finally {
      driver.leave();
    }
    // The program may exit as soon as the channel has terminated.
    driver.flush();
    if (settling) {
      CompletableFuture.delayedExecutor(LINGER_MILLIS, TimeUnit.MILLISECONDS, Runnable::run)
          .execute(this::closeSocket);
    } else {
      closeSocket();
    }
  }

  private void closeSocket() {
    long now = driver.enter();
    try {
      driver.endpoint().close(now);
    } finally {
      driver.leave();
    }
    driver.close(() -> {});
  }
}
