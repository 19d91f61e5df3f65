package io.cmsc.verification.simulate;

import io.cmsc.protocol.Counter;
import io.cmsc.protocol.Endpoint;
import io.cmsc.protocol.Settings;
import io.cmsc.wire.Envelope;
import io.cmsc.wire.SharedKey;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A machine that runs one process at a time, and drives its endpoint as the event loop does. */
abstract class Host<E extends Endpoint<?>> {
  static final List<SharedKey> ALL_KEYS = IntStream.range(0, 3).mapToObj(Host::key).toList();

  final World world;
  final Network network;
  final HostClock clock;

  // Until then, a partition drops what comes to this host, and what leaves it.
  long deafUntilNanos;
  long muteUntilNanos;

  private final String name;
  private final ByteBuffer out;
  private @Nullable E endpoint;
  private List<SharedKey> keys = ALL_KEYS;

  /** Rises when a process starts or ends, which voids whatever the last one meant to do. */
  private int process;

  private long pausedUntilNanos;
  private boolean serveDue;
  private long alarmNanos;

  Host(World world, Network network, String name, boolean wildClock) {
    this.world = world;
    this.network = network;
    this.name = name;
    this.clock = new HostClock(world, wildClock);
    this.out = ByteBuffer.allocate(world.scenario.settings.datagramBytes());
  }

  private static SharedKey key(int index) {
    byte[] secret = new byte[SharedKey.SECRET_BYTES];
    Arrays.fill(secret, (byte) index);
    return SharedKey.of("key" + index, secret);
  }

  /** Hands the endpoint's news to the application. */
  abstract void collectNews(E endpoint, long now);

  abstract void transmit(byte[] datagram, InetSocketAddress to);

  final Envelope envelope(Envelope.Side side) {
    return Envelope.of(side, world.scenario.sealed ? () -> keys : null, world.dice);
  }

  final void setKeys(List<SharedKey> keys) {
    this.keys = keys;
  }

  final boolean isUp() {
    return endpoint != null;
  }

  final E endpoint() {
    return Objects.requireNonNull(endpoint);
  }

  final void begin(E started) {
    endpoint = started;
    process++;
    pausedUntilNanos = 0;
    serveDue = false;
    alarmNanos = Settings.NEVER;
    world.note(this, "starts, with its clock off by " + (clock.now() - world.now()) + " ns");
    if (world.isTracing()) {
      started.traceTo(line -> world.note(this, line));
    }
  }

  final void end() {
    world.tally.add(endpoint().counters());
    endpoint = null;
    process++;
  }

  final void pause(long nanos) {
    pausedUntilNanos = Math.max(pausedUntilNanos, world.now() + nanos);
  }

  /** Whether no fault is left in force. */
  boolean isWell() {
    return isUp()
        && clock.hasCaughtUp()
        && world.now() >= Math.max(pausedUntilNanos, Math.max(deafUntilNanos, muteUntilNanos));
  }

  /** Has the present process do something later, if it lives that long. */
  final void later(long delayNanos, Runnable action) {
    int owner = process;
    world.after(
        delayNanos,
        () -> {
          if (owner == process) {
            act(action);
          }
        });
  }

  /** Has the process, if there is one, do something as soon as it is not paused. */
  final void act(Runnable action) {
    if (world.now() < pausedUntilNanos) {
      later(pausedUntilNanos - world.now(), action);
    } else if (isUp()) {
      action.run();
      serveSoon();
    }
  }

  /** Waits in the background, where waking gives the endpoint no turn. */
  final void quietly(long delayNanos, Runnable action) {
    int owner = process;
    world.after(
        delayNanos,
        () -> {
          if (owner == process && world.now() < pausedUntilNanos) {
            quietly(pausedUntilNanos - world.now(), action);
          } else if (owner == process) {
            action.run();
          }
        });
  }

  void receive(byte[] datagram, InetSocketAddress from) {
    act(() -> endpoint().handleDatagram(ByteBuffer.wrap(datagram), from, clock.now()));
  }

  /** The alarm was set by the clock as it was. */
  final void onClockChanged() {
    alarmNanos = Settings.NEVER;
    act(() -> {});
  }

  private void serveSoon() {
    if (!isUp() || serveDue) {
      return;
    }
    if (world.scenario.lagNanos == 0) {
      serve();
    } else {
      serveDue = true;
      quietly(world.dice.nextLong(world.scenario.lagNanos), this::serve);
    }
  }

  /** One round of timers, news and datagrams. */
  final void serve() {
    serveDue = false;
    E served = endpoint();
    long now = clock.now();
    served.handleTimers(now);
    do {
      collectNews(served, now);
      for (InetSocketAddress to; (to = served.pollDatagram(out, now)) != null; ) {
        transmit(Arrays.copyOf(out.array(), out.limit()), to);
      }
    } while (served.hasNews());
    if (served.nextTimer() != Settings.NEVER) {
      setAlarm(world.now() + clock.until(served.nextTimer()));
    }
  }

  private void setAlarm(long nanos) {
    if (nanos < alarmNanos) {
      alarmNanos = nanos;
      quietly(
          nanos - world.now(),
          () -> {
            if (alarmNanos == nanos) {
              alarmNanos = Settings.NEVER;
              serveSoon();
            }
          });
    }
  }

  /** What the endpoint still holds, or an empty string. */
  final String leftovers(List<Counter> gauges) {
    for (Counter gauge : gauges) {
      long held = endpoint().counters().get(gauge);
      if (held != 0) {
        return this + " has " + gauge.key() + " = " + held;
      }
    }
    return endpoint().nextTimer() == Settings.NEVER ? "" : this + " has a timer set";
  }

  @Override
  public final String toString() {
    return name;
  }
}
