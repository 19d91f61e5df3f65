package io.cmsc.protocol;

import io.cmsc.wire.Envelope;
import io.cmsc.wire.Frame;
import io.cmsc.wire.FrameType;
import io.cmsc.wire.Header;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Random;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;

/** Real endpoints joined by a queue, in virtual time. */
final class Network {
  static final long MS = 1_000_000;
  static final long S = 1000 * MS;
  static final long EPSILON = 100 * MS;
  static final long LIFETIME = 10 * S;

  /** A datagram as it was sent. */
  static final class Packet {
    final byte[] bytes;
    final InetSocketAddress from;
    final InetSocketAddress to;
    final boolean toClient;

    Packet(byte[] bytes, InetSocketAddress from, InetSocketAddress to, boolean toClient) {
      this.bytes = bytes;
      this.from = from;
      this.to = to;
      this.toClient = toClient;
    }

    Packet from(InetSocketAddress source) {
      return new Packet(bytes, source, to, toClient);
    }

    /** Whether this plaintext datagram has a frame that matches. */
    boolean has(Predicate<Frame> test) {
      ByteBuffer body = ByteBuffer.wrap(bytes, 5, bytes.length - 9);
      new Header().read(body, toClient);
      Frame frame = new Frame();
      frame.wrap(body);
      while (frame.next()) {
        if (test.test(frame)) {
          return true;
        }
      }
      return false;
    }

    boolean has(FrameType type) {
      return has(frame -> frame.type == type);
    }

    boolean hasData(int sequence) {
      return has(frame -> frame.type == FrameType.DATA && frame.sequence == sequence);
    }
  }

  /** An endpoint with an address, and a clock that may be off. */
  abstract class Host {
    InetSocketAddress address;
    long skew;

    abstract Endpoint<?> endpoint();

    abstract void handleNews();

    long clock() {
      return now + skew;
    }

    void moveTo(InetSocketAddress to) {
      routes.remove(address, this);
      address = to;
      routes.put(to, this);
    }

    void crash() {
      hosts.remove(this);
      routes.values().removeIf(host -> host == this);
    }

    long count(Counter counter) {
      return endpoint().counters().get(counter);
    }
  }

  private record Arrival(long nanos, long order, Packet packet) {}

  final Random random = new Random(1);
  final List<Packet> sent = new ArrayList<>();
  final List<Host> hosts = new ArrayList<>();
  final Map<InetSocketAddress, Host> routes = new HashMap<>();
  long now = 1_800_000_000 * S;
  Predicate<Packet> drop = packet -> false;

  /** How long after its timers a host gets to send. A real one reads the clock again. */
  long sendLagNanos;

  /** A packet's time in transit, or -1 to lose it. */
  ToLongFunction<Packet> delay = packet -> MS;

  private final PriorityQueue<Arrival> inFlight =
      new PriorityQueue<>(Comparator.comparingLong(Arrival::nanos).thenComparing(Arrival::order));
  private final ByteBuffer buffer = ByteBuffer.allocate(Envelope.MAX_DATAGRAM_BYTES);

  static InetSocketAddress address(int host, int port) {
    return new InetSocketAddress("192.0.2." + host, port);
  }

  void heal() {
    drop = packet -> false;
  }

  void partition() {
    drop = packet -> true;
  }

  /** Drops the next packet that matches, and no other. */
  void dropOnce(Predicate<Packet> match) {
    drop =
        packet -> {
          boolean matches = match.test(packet);
          if (matches) {
            heal();
          }
          return matches;
        };
  }

  Packet first(Predicate<Packet> match) {
    return sent.stream().filter(match).findFirst().orElseThrow();
  }

  /** Hands a packet to its destination at once, as a late or repeated copy. */
  void deliver(Packet packet) {
    Host host = routes.get(packet.to);
    if (host != null) {
      host.endpoint()
          .handleDatagram(ByteBuffer.wrap(packet.bytes.clone()), packet.from, host.clock());
      pump(host);
    }
  }

  void run(long nanos) {
    runUntil(() -> false, nanos);
  }

  /** Runs until the condition holds or the time is up, and returns the time that it took. */
  long runUntil(BooleanSupplier done, long limitNanos) {
    long start = now;
    List.copyOf(hosts).forEach(this::pump);
    while (!done.getAsBoolean()) {
      long next = inFlight.isEmpty() ? Long.MAX_VALUE : inFlight.peek().nanos();
      for (Host host : hosts) {
        long timer = host.endpoint().nextTimer();
        next = timer == Settings.NEVER ? next : Math.min(next, timer - host.skew);
      }
      if (next > start + limitNanos) {
        now = start + limitNanos;
        break;
      }
      now = Math.max(now, next);
      while (!inFlight.isEmpty() && inFlight.peek().nanos() <= now) {
        deliver(inFlight.remove().packet());
      }
      for (Host host : List.copyOf(hosts)) {
        host.endpoint().handleTimers(host.clock());
        now += sendLagNanos;
        pump(host);
      }
    }
    return now - start;
  }

  private void pump(Host host) {
    Endpoint<?> endpoint = host.endpoint();
    do {
      host.handleNews();
      for (InetSocketAddress to; (to = endpoint.pollDatagram(buffer, host.clock())) != null; ) {
        byte[] bytes = Arrays.copyOf(buffer.array(), buffer.limit());
        Packet packet = new Packet(bytes, host.address, to, endpoint instanceof ServerEndpoint);
        sent.add(packet);
        long transit = drop.test(packet) ? -1 : delay.applyAsLong(packet);
        if (transit >= 0) {
          inFlight.add(new Arrival(now + transit, sent.size(), packet));
        }
      }
    } while (endpoint.hasNews());
  }
}
