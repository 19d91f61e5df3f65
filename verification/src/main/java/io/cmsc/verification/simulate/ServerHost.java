package io.cmsc.verification.simulate;

import static io.cmsc.verification.simulate.World.MILLI;
import static io.cmsc.verification.simulate.World.SECOND;

import io.cmsc.protocol.Counter;
import io.cmsc.protocol.Failure;
import io.cmsc.protocol.Identity;
import io.cmsc.protocol.Limits;
import io.cmsc.protocol.ServerCall;
import io.cmsc.protocol.ServerEndpoint;
import io.cmsc.store.Fence;
import io.cmsc.store.Mark;
import io.cmsc.wire.Envelope;
import io.cmsc.wire.Target;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A server's machine, with its state directory if it has one. */
final class ServerHost extends Host<ServerEndpoint> {
  private static final long LEASE_RETRY_NANOS = 250 * MILLI;
  private static final long DRAIN_CHECK_NANOS = 50 * MILLI;

  final @Nullable SimulatedDisk disk;

  private final Service service;
  private final Set<Target> owned;
  private final Map<InetSocketAddress, Exposure> exposures = new HashMap<>();
  private final List<Handler> running = new ArrayList<>();
  private Limits limits = Limits.ofMemory(1 << 30);
  private @Nullable Fence fence;
  private boolean stopping;
  private int starts;

  ServerHost(Service service, String name, boolean owner, boolean stored, boolean wildClock) {
    super(service.world, service.network, name, wildClock);
    this.service = service;
    this.owned = owner ? Set.of(Target.of(service.address)) : Set.of();
    this.disk = stored ? new SimulatedDisk(world) : null;
  }

  /** Returns false if the disk would not let it start. */
  boolean start() {
    clock.startProcess();
    Dice dice = world.dice;
    long now = clock.now();
    Identity identity =
        new Identity(dice.nextLong(), (int) (now / SECOND), false, owned, Mark.NONE);
    if (disk != null) {
      try {
        fence = Fence.startServer(disk, dice::nextLong, now, world.scenario.epsilonNanos());
      } catch (SimulatedDisk.FullException e) {
        world.reach(this, Rare.SERVER_FAILED_TO_START);
        return false;
      } catch (IOException e) {
        throw new UncheckedIOException("No crash should damage a state directory", e);
      }
      identity = new Identity(fence.id(), fence.epoch(), true, owned, fence);
    }
    if (world.scenario.overloaded) {
      limits =
          new Limits(
              dice.span(Limits.MIN_MEMORY_BYTES, 200_000),
              dice.size(1, 20),
              dice.size(1, 20),
              Scenario.AMPLE_LIFETIME_NANOS);
    }
    stopping = false;
    starts++;
    exposures.clear();
    running.clear();
    Envelope envelope = envelope(Envelope.Side.SERVER);
    begin(new ServerEndpoint(world.scenario.settings, envelope, identity, limits, dice, now));
    // A server usually reads nothing until it is ready, but safety must not rest on that.
    if (dice.chance(0.5)) {
      pause(clock.until(endpoint().readyNanos()));
    }
    if (disk != null && fence != null) {
      keepLease(fence, disk);
    }
    return true;
  }

  private void keepLease(Fence lease, SimulatedDisk medium) {
    long wait = Math.min(SECOND, clock.until(lease.renewAtNanos()));
    quietly(
        Math.max(LEASE_RETRY_NANOS, wait),
        () -> {
          long asked = clock.now();
          quietly(
              medium.stallNanos(),
              () -> {
                try {
                  lease.renew(asked);
                } catch (IOException e) {
                  world.note(this, "cannot renew its lease");
                }
                keepLease(lease, medium);
              });
        });
  }

  void kill(boolean losePower) {
    if (losePower && disk != null) {
      disk.losePower();
    }
    if (isUp()) {
      world.reach(this, losePower ? Rare.SERVER_LOST_POWER : Rare.SERVER_KILLED);
      end();
      service.onDown(this);
    }
  }

  /** Stops cleanly, failing the calls that have not ended after {@code graceNanos}. */
  void stop(long graceNanos) {
    act(
        () -> {
          if (!stopping) {
            stopping = true;
            world.reach(this, Rare.SERVER_STOPPED);
            endpoint().stop();
            drain(world.now() + graceNanos);
          }
        });
  }

  private void drain(long endNanos) {
    if (!endpoint().isDrained(clock.now()) && world.now() < endNanos) {
      later(DRAIN_CHECK_NANOS, () -> drain(endNanos));
      return;
    }
    endpoint().failAll(new Failure(Failure.UNAVAILABLE, "The server shut down"), clock.now());
    serve();
    try {
      if (fence != null) {
        fence.stop();
      }
    } catch (IOException e) {
      world.note(this, "cannot record its stop");
    }
    end();
    service.onDown(this);
  }

  @Override
  boolean isWell() {
    return super.isWell()
        && !stopping
        && clock.now() >= endpoint().readyNanos()
        && (disk == null || disk.isHealthy());
  }

  @Override
  void receive(byte[] datagram, InetSocketAddress from) {
    exposure(from).onReceived(datagram.length);
    super.receive(datagram, from);
  }

  @Override
  void transmit(byte[] datagram, InetSocketAddress to) {
    Exposure exposure = exposure(to);
    exposure.onSent(datagram.length);
    network.toClient(this, datagram, service.address, to, exposure);
  }

  private Exposure exposure(InetSocketAddress address) {
    return exposures.computeIfAbsent(address, unused -> new Exposure());
  }

  @Override
  void collectNews(ServerEndpoint endpoint, long now) {
    for (ServerCall call; (call = endpoint.pollNews()) != null; ) {
      if (call.attachment() == null && call.failure() == null) {
        call.attach(new Handler(this, call));
      }
      if (call.attachment() instanceof Handler handler) {
        handler.onNews();
      }
    }
    long memory = endpoint.counters().get(Counter.MEMORY_BYTES);
    if (memory < 0 || memory > limits.memoryBytes()) {
      throw new Violation(Promise.LIMITS, this + " holds " + memory + " bytes, with " + limits);
    }
  }

  void onStart(Handler handler, Oracle.Facts call) {
    world.reach(call, Rare.CALL_STARTED);
    world.oracle.onStart(call, this + " (run " + starts + ")", clock.now());
    running.removeIf(Handler::isOver);
    running.add(handler);
    if (running.size() > limits.calls()) {
      throw new Violation(Promise.LIMITS, this + " runs " + running.size() + " calls, " + limits);
    }
  }
}
