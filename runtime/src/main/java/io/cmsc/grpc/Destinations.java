package io.cmsc.grpc;

import io.cmsc.protocol.ClientEndpoint;
import io.cmsc.protocol.Remote;
import io.cmsc.udp.Driver;
import io.cmsc.udp.SparingLog;
import io.cmsc.wire.Target;
import io.grpc.Status;
import io.grpc.SynchronizationContext;
import io.grpc.SynchronizationContext.ScheduledHandle;
import io.grpc.internal.SimpleDisconnectError;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Keeps a channel's transports in step with what the protocol knows of their addresses. */
final class Destinations {
  /**
   * An address that is down is probed for this long with no transport, which outlasts gRPC's
   * longest back-off. When it answers, the back-off is cut short.
   */
  private static final long WATCH_SECONDS = 150;

  private static final SparingLog skewLog = new SparingLog(Destinations.class);

  private static final class Destination {
    final InetSocketAddress address;
    final Remote remote;
    final List<CmscClientTransport> transports = new ArrayList<>();
    boolean wasDown;
    boolean alarm;
    @Nullable ScheduledHandle expiry;

    Destination(InetSocketAddress address, Remote remote) {
      this.address = address;
      this.remote = remote;
    }
  }

  private final Driver<ClientEndpoint> driver;
  private final ScheduledExecutorService timer;
  private final Runnable resetBackOff;
  private final SynchronizationContext serial = new SynchronizationContext(CmscClient.LOG_FAILURE);

  // Touched only in serial.
  private final Map<InetSocketAddress, Destination> byAddress = new HashMap<>();
  private boolean closed;

  Destinations(
      Driver<ClientEndpoint> driver, ScheduledExecutorService timer, Runnable resetBackOff) {
    this.driver = driver;
    this.timer = timer;
    this.resetBackOff = resetBackOff;
  }

  void attach(CmscClientTransport transport) {
    serial.execute(
        () -> {
          if (transport.address.isUnresolved()) {
            transport.shutdown(
                Status.UNAVAILABLE.withDescription("Unresolved address " + transport.address));
            return;
          }
          Destination destination;
          long now = driver.enter();
          try {
            destination = byAddress.computeIfAbsent(transport.address, this::open);
            if (destination.remote.state() == Remote.State.DOWN) {
              destination.remote.probe(now);
            }
          } finally {
            driver.leave();
          }
          cancelExpiry(destination);
          destination.transports.add(transport);
          refresh(destination);
        });
  }

  private Destination open(InetSocketAddress address) {
    // A server's own listen address is often the wildcard, which TCP takes to mean this host.
    Remote remote =
        driver
            .endpoint()
            .openRemote(
                address.getAddress().isAnyLocalAddress()
                    ? new InetSocketAddress(InetAddress.getLoopbackAddress(), address.getPort())
                    : address);
    Destination destination = new Destination(address, remote);
    remote.attach(destination);
    return destination;
  }

  void detach(CmscClientTransport transport) {
    serial.execute(
        () -> {
          Destination destination = byAddress.get(transport.address);
          if (destination == null
              || !destination.transports.remove(transport)
              || !destination.transports.isEmpty()) {
            return;
          }
          if (destination.wasDown && !closed) {
            destination.expiry =
                serial.schedule(() -> drop(destination), WATCH_SECONDS, TimeUnit.SECONDS, timer);
          } else {
            drop(destination);
          }
        });
  }

  /** With the driver's lock held: returns what is to be done about a remote's news, without it. */
  Runnable collect(Remote remote) {
    Object attachment = remote.attachment();
    return () -> {
      if (attachment instanceof Destination destination) {
        serial.execute(() -> refresh(destination));
      }
    };
  }

  void close() {
    serial.execute(
        () -> {
          closed = true;
          List.copyOf(byAddress.values()).forEach(this::drop);
        });
  }

  private void refresh(Destination destination) {
    Remote remote = destination.remote;
    Remote.State state;
    String reason;
    String skew;
    driver.enter();
    try {
      state = remote.state();
      reason = remote.downReason();
      skew = remote.skew().isAlarm() ? remote.skew().describe() : null;
    } finally {
      driver.leave();
    }
    if (skew != null && !destination.alarm) {
      skewLog.warn("Clock skew with " + Target.of(remote.address()) + ": " + skew, null);
    }
    destination.alarm = skew != null;
    boolean returned = destination.wasDown && state == Remote.State.UP;
    destination.wasDown = state != Remote.State.UP;
    for (CmscClientTransport transport : destination.transports) {
      if (state == Remote.State.UP) {
        transport.onReady(remote);
      } else if (state == Remote.State.DOWN || transport.isReady()) {
        transport.shutdown(
            Status.UNAVAILABLE.withDescription(reason), SimpleDisconnectError.CONNECTION_TIMED_OUT);
      }
    }
    if (returned) {
      resetBackOff.run();
    }
  }

  private void drop(Destination destination) {
    cancelExpiry(destination);
    byAddress.remove(destination.address);
    driver.enter();
    try {
      destination.remote.close();
    } finally {
      driver.leave();
    }
  }

  private static void cancelExpiry(Destination destination) {
    if (destination.expiry != null) {
      destination.expiry.cancel();
      destination.expiry = null;
    }
  }
}
