package io.cmsc;

import static java.util.Comparator.comparing;

import com.google.common.net.HostAndPort;
import com.google.common.net.InetAddresses;
import io.cmsc.CmscStats.PeerSkew;
import io.cmsc.clocksync.ClockStatus;
import io.cmsc.grpc.Snapshot;
import io.cmsc.protocol.Counter;
import io.grpc.ManagedChannel;
import io.grpc.Server;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.function.BooleanSupplier;
import java.util.function.DoubleSupplier;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * A server's or a channel's {@link CmscStats} as Micrometer meters. Needs {@code
 * io.micrometer:micrometer-core}, which the runtime does not bring with it.
 *
 * <pre>{@code CmscMetrics.of(server, "orders").bindTo(registry);}</pre>
 *
 * <p>Every meter has the tags {@code side} and {@code name}. They are removed by {@link #close}, or
 * within a second or so of the server's or channel's termination.
 */
public final class CmscMetrics implements MeterBinder, AutoCloseable {
  /** Each peer is three time series, so only those furthest from this clock get meters. */
  static final int MAX_PEERS = 256;

  private static final Duration PERIOD = Duration.ofSeconds(1);
  private static final String SECONDS = "seconds";

  private static final Object lock = new Object();

  /** Those that have meters in some registry. Guarded by the lock. */
  private static final Set<CmscMetrics> bound = new HashSet<>();

  private final Object owner;
  private final Supplier<CmscStats> stats;
  private final BooleanSupplier shutDown;
  private final BooleanSupplier terminated;
  private final Tags tags;
  private volatile Map<String, PeerSkew> peers = Map.of();

  // Guarded by the lock.
  private final List<Binding> bindings = new ArrayList<>();
  private @Nullable Future<?> updates;

  private CmscMetrics(
      Object owner,
      Supplier<CmscStats> stats,
      BooleanSupplier shutDown,
      BooleanSupplier terminated,
      Tags tags) {
    this.owner = owner;
    this.stats = stats;
    this.shutDown = shutDown;
    this.terminated = terminated;
    this.tags = tags;
    // Refuses a foreign server or channel here, and not at the first scrape.
    Snapshot.of(owner);
  }

  /**
   * Measures a server that {@link CmscServerBuilder} built.
   *
   * @param name tells it from the registry's other servers
   */
  public static CmscMetrics of(Server server, String name) {
    return new CmscMetrics(
        server,
        () -> CmscStats.of(server),
        server::isShutdown,
        server::isTerminated,
        Tags.of("side", "server", "name", name));
  }

  /**
   * Measures a channel that {@link CmscChannelBuilder} built.
   *
   * @param name tells it from the registry's other channels
   */
  public static CmscMetrics of(ManagedChannel channel, String name) {
    return new CmscMetrics(
        channel,
        () -> CmscStats.of(channel),
        channel::isShutdown,
        channel::isTerminated,
        Tags.of("side", "client", "name", name));
  }

  /**
   * Registers the meters.
   *
   * @throws IllegalArgumentException if another server or channel has this name in the registry and
   *     has not been shut down
   */
  @Override
  public void bindTo(MeterRegistry registry) {
    synchronized (lock) {
      for (CmscMetrics other : List.copyOf(bound)) {
        if (other.tags.equals(tags) && other.isBoundTo(registry)) {
          if (other == this) {
            return;
          }
          if (!other.shutDown.getAsBoolean()) {
            throw new IllegalArgumentException(
                "The registry already has CMSC meters with the tags "
                    + tags
                    + ": choose another name, or close the CmscMetrics that has this one");
          }
          other.close();
        }
      }
      bindings.add(new Binding(registry));
      if (bound.add(this)) {
        updates = Repeater.every(PERIOD, this::update);
      }
      update();
    }
  }

  private boolean isBoundTo(MeterRegistry registry) {
    return bindings.stream().anyMatch(binding -> binding.registry == registry);
  }

  /** Peers come and go, and a registry cannot ask for new meters when it is read. */
  void update() {
    if (terminated.getAsBoolean()) {
      close();
      return;
    }
    Map<String, PeerSkew> latest = new HashMap<>();
    stats.get().peers().stream()
        .sorted(comparing((PeerSkew peer) -> peer.offset().abs()).reversed())
        .limit(MAX_PEERS)
        .forEach(peer -> latest.put(nameOf(peer), peer));
    synchronized (lock) {
      peers = latest;
      bindings.forEach(Binding::followPeers);
    }
  }

  /** Removes the meters from every registry. */
  @Override
  public void close() {
    synchronized (lock) {
      bindings.forEach(Binding::remove);
      bindings.clear();
      bound.remove(this);
      if (updates != null) {
        updates.cancel(false);
      }
    }
  }

  private static String nameOf(PeerSkew peer) {
    return HostAndPort.fromParts(
            InetAddresses.toAddrString(peer.address().getAddress()), peer.address().getPort())
        .toString();
  }

  private static double seconds(Duration duration) {
    return duration.toNanos() / 1e9;
  }

  /** The meters in one registry. */
  private final class Binding {
    final MeterRegistry registry;
    private final List<Meter> fixed = new ArrayList<>();
    private final Map<String, List<Meter>> ofPeers = new HashMap<>();

    Binding(MeterRegistry registry) {
      this.registry = registry;
      for (Counter counter : Counter.values()) {
        fixed.add(meter(counter));
      }
      for (ClockStatus status : ClockStatus.values()) {
        fixed.add(
            gauge("cmsc.clock.status", () -> stats.get().clock().status() == status ? 1 : 0)
                .description("1 for the clock's present status, and 0 for the others")
                .tag("status", status.name().toLowerCase(Locale.ROOT))
                .register(registry));
      }
      DoubleSupplier error =
          () -> stats.get().clock().bound().map(CmscMetrics::seconds).orElse(Double.NaN);
      fixed.add(
          gauge("cmsc.clock.bound", error)
              .description("The clock's error bound, or NaN if it claims none")
              .baseUnit(SECONDS)
              .register(registry));
      fixed.add(
          gauge("cmsc.epsilon", () -> seconds(stats.get().epsilon()))
              .description("The most that two clocks may differ")
              .baseUnit(SECONDS)
              .register(registry));
    }

    private Meter meter(Counter counter) {
      String name = "cmsc." + counter.key().replace('_', '.');
      DoubleSupplier value =
          () -> Objects.requireNonNull(Snapshot.of(owner).counters().get(counter));
      // A FunctionCounter holds its object weakly, and this one lives until it is removed.
      return counter.isGauge()
          ? gauge(name, value).description(counter.description()).register(registry)
          : FunctionCounter.builder(name, this, binding -> value.getAsDouble())
              .description(counter.description())
              .tags(tags)
              .register(registry);
    }

    void followPeers() {
      for (String peer : List.copyOf(ofPeers.keySet())) {
        if (!peers.containsKey(peer)) {
          Objects.requireNonNull(ofPeers.remove(peer)).forEach(registry::remove);
        }
      }
      peers.keySet().forEach(peer -> ofPeers.computeIfAbsent(peer, this::metersOf));
    }

    private List<Meter> metersOf(String peer) {
      return List.of(
          peerGauge("cmsc.peer.offset", peer, skew -> seconds(skew.offset()))
              .description("A server's clock minus this one, when last measured")
              .baseUnit(SECONDS)
              .register(registry),
          peerGauge("cmsc.peer.uncertainty", peer, skew -> seconds(skew.uncertainty()))
              .description("The true offset was within this much of the measured one")
              .baseUnit(SECONDS)
              .register(registry),
          peerGauge("cmsc.peer.alarm", peer, skew -> skew.alarm() ? 1 : 0)
              .description("1 while a server's clock is known to be more than epsilon away")
              .register(registry));
    }

    private Gauge.Builder<?> peerGauge(String name, String peer, ToDoubleFunction<PeerSkew> part) {
      DoubleSupplier value =
          () -> {
            PeerSkew skew = peers.get(peer);
            return skew == null ? Double.NaN : part.applyAsDouble(skew);
          };
      return gauge(name, value).tag("peer", peer);
    }

    private Gauge.Builder<?> gauge(String name, DoubleSupplier value) {
      return Gauge.builder(name, value, DoubleSupplier::getAsDouble)
          .strongReference(true)
          .tags(tags);
    }

    void remove() {
      fixed.forEach(registry::remove);
      ofPeers.values().forEach(meters -> meters.forEach(registry::remove));
    }
  }
}
