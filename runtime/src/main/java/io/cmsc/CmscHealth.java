package io.cmsc;

import io.cmsc.clocksync.ClockReading;
import io.cmsc.clocksync.ClockStatus;
import io.grpc.Server;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.protobuf.services.HealthStatusManager;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * Has a server's clock drive a gRPC health status. Needs {@code io.grpc:grpc-services}, which the
 * runtime does not bring with it.
 *
 * <p>The status is {@code SERVING} while the clock's error bound is at most ε/2, and for a bare
 * host clock, of which nothing is known. Otherwise it is {@code NOT_SERVING}. It is only advice to
 * balancers: the server goes on taking calls.
 */
public final class CmscHealth implements AutoCloseable {
  private static final Duration PERIOD = Duration.ofMillis(250);

  private final Server server;
  private final HealthStatusManager health;
  private final String service;

  // Guarded by this.
  private @Nullable Future<?> updates;
  private @Nullable ServingStatus last;
  private boolean closed;

  private CmscHealth(Server server, HealthStatusManager health, String service) {
    this.server = server;
    this.health = Objects.requireNonNull(health, "health");
    this.service = Objects.requireNonNull(service, "service");
  }

  /**
   * Sets the status now, and then whenever the clock's changes, which it checks four times a second
   * until it is closed or the server is shut down.
   *
   * @param server one that {@link CmscServerBuilder} built, started or not
   * @param service the name whose status is set; the empty string stands for the whole server
   */
  public static CmscHealth followClock(Server server, HealthStatusManager health, String service) {
    CmscHealth follower = new CmscHealth(server, health, service);
    follower.start();
    return follower;
  }

  private synchronized void start() {
    update();
    if (!closed) {
      updates = Repeater.every(PERIOD, this::update);
    }
  }

  synchronized void update() {
    if (closed || server.isShutdown()) {
      close();
      return;
    }
    CmscStats stats = CmscStats.of(server);
    ServingStatus status =
        isFit(stats.clock(), stats.epsilon()) ? ServingStatus.SERVING : ServingStatus.NOT_SERVING;
    // Only changes are written, so a status that the application sets lasts until the next one.
    if (status != last) {
      last = status;
      health.setStatus(service, status);
    }
  }

  private static boolean isFit(ClockReading clock, Duration epsilon) {
    return clock
        .bound()
        .map(bound -> bound.compareTo(epsilon.dividedBy(2)) <= 0)
        .orElse(clock.status() == ClockStatus.UNVERIFIED);
  }

  /** Stops following the clock, and leaves the status as it is. */
  @Override
  public synchronized void close() {
    closed = true;
    if (updates != null) {
      updates.cancel(false);
    }
  }
}
