package io.cmsc.protocol;

import static io.cmsc.protocol.Network.LIFETIME;
import static io.cmsc.protocol.Network.S;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.cmsc.protocol.ClientCall.Ending;
import io.cmsc.protocol.ClientCall.Readiness;
import io.cmsc.store.Mark;
import io.cmsc.wire.Envelope;
import io.cmsc.wire.KeyRing;
import io.cmsc.wire.Target;
import java.io.ByteArrayOutputStream;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** The cast of a protocol test: a {@link Network}, and servers and clients on it. */
abstract class Story {
  static final InetSocketAddress ADDRESS = Network.address(1, 7000);

  final Network net = new Network();

  /** The calls that have started, on any server. */
  final List<End<ServerCall>> started = new ArrayList<>();

  // What the next server or client is made with.
  Settings settings = Settings.DEFAULT;
  Limits limits = Limits.ofMemory(1 << 30);
  KeyRing keys;
  boolean failsOnSkew;

  /** The application's view of one end of a call. */
  static final class End<C extends Call> {
    final C call;
    final Network.Host host;
    final ByteArrayOutputStream received = new ByteArrayOutputStream();
    boolean reading = true;
    boolean handled;

    End(C call, Network.Host host) {
      this.call = call;
      this.host = host;
      call.attach(this);
    }

    End<C> write(String text, boolean last) {
      byte[] bytes = text.getBytes(ISO_8859_1);
      call.write(bytes, bytes.length, last, host.clock());
      return this;
    }

    void read() {
      ByteBuffer bytes = reading ? call.read() : null;
      if (bytes != null) {
        received.write(bytes.array(), bytes.arrayOffset(), bytes.remaining());
        call.consumed(bytes.remaining(), host.clock());
      }
    }

    String text() {
      return received.toString(ISO_8859_1);
    }
  }

  /** A state directory that a crash does not harm. */
  final class Disk {
    final long id = net.random.nextLong();
    int epoch;
    long mark = Long.MIN_VALUE;
    long lease = Long.MAX_VALUE;

    Mark open() {
      long fence = mark;
      return new Mark() {
        @Override
        public long fenceNanos() {
          return fence;
        }

        @Override
        public boolean tryRaise(long born) {
          mark = born <= lease ? Math.max(mark, born) : mark;
          return born <= lease;
        }
      };
    }
  }

  final class Server extends Network.Host {
    final ServerEndpoint endpoint;

    /** Calls that are admitted, and wait for {@link #start} while {@link #autoStart} is off. */
    final List<ServerCall> queued = new ArrayList<>();

    boolean autoStart = true;
    boolean reading = true;

    /** Runs when a started call's request is whole. */
    Consumer<End<ServerCall>> handler = end -> end.write(end.text(), true);

    Server(InetSocketAddress at, Disk disk, boolean owner, long skew) {
      net.super();
      this.skew = skew;
      Set<Target> owned = owner ? Set.of(Target.of(at)) : Set.of();
      Identity identity =
          disk == null
              ? new Identity(net.random.nextLong(), 0, false, owned, Mark.NONE)
              : new Identity(disk.id, ++disk.epoch, true, owned, disk.open());
      Envelope envelope = Envelope.of(Envelope.Side.SERVER, keys, net.random);
      endpoint = new ServerEndpoint(settings, envelope, identity, limits, net.random, clock());
      net.hosts.add(this);
      moveTo(at);
    }

    Server ready() {
      net.run(Math.max(0, endpoint.readyNanos() - clock()));
      return this;
    }

    Server withoutReplies() {
      handler = end -> {};
      return this;
    }

    boolean start(ServerCall call) {
      if (!call.start(clock())) {
        return false;
      }
      End<ServerCall> end = new End<>(call, this);
      end.reading = reading;
      started.add(end);
      serve(end);
      return true;
    }

    @Override
    Endpoint<?> endpoint() {
      return endpoint;
    }

    @Override
    void handleNews() {
      while (endpoint.pollEnded() != null) {}
      for (ServerCall next; (next = endpoint.pollNews()) != null; ) {
        ServerCall call = next;
        if (call.attachment() != null) {
          started.stream().filter(end -> end.call == call).findAny().ifPresent(this::serve);
        } else if (autoStart) {
          start(call);
        } else if (!queued.contains(call)) {
          queued.add(call);
        }
      }
    }

    private void serve(End<ServerCall> end) {
      end.read();
      if (end.call.isReadComplete() && end.reading && !end.handled) {
        end.handled = true;
        handler.accept(end);
      }
    }
  }

  final class Client extends Network.Host {
    final ClientEndpoint endpoint;
    final Remote remote;
    long lifetime = LIFETIME;

    Client(long id, int epoch) {
      net.super();
      Envelope envelope = Envelope.of(Envelope.Side.CLIENT, keys, net.random);
      endpoint = new ClientEndpoint(settings, envelope, id, epoch, failsOnSkew);
      remote = endpoint.openRemote(ADDRESS);
      net.hosts.add(this);
      moveTo(Network.address(2, 40_000 + net.hosts.size()));
    }

    End<ClientCall> open(long deadlineNanos, Readiness readiness) {
      return new End<>(
          endpoint.openCall(remote, lifetime, deadlineNanos, readiness, true, () -> true, clock()),
          this);
    }

    End<ClientCall> open() {
      return open(Settings.NEVER, Readiness.ASSUME);
    }

    /** Sends a unary call. */
    End<ClientCall> send(String request) {
      End<ClientCall> end = open().write(request, true);
      net.run(0);
      return end;
    }

    /** Makes a call that must be echoed, and returns how long it took. */
    long echo(String request) {
      End<ClientCall> end = send(request);
      long nanos = finish(end);
      assertThat(end.call.failure()).isNull();
      assertThat(end.text().equals(request)).as("the reply is the request").isTrue();
      return nanos;
    }

    @Override
    Endpoint<?> endpoint() {
      return endpoint;
    }

    @Override
    void handleNews() {
      while (endpoint.pollRemote() != null) {}
      for (ClientCall call; (call = endpoint.pollNews()) != null; ) {
        ((End<?>) call.attachment()).read();
      }
    }
  }

  /** Starts a server that owns {@link #ADDRESS}, with a state directory or, given null, none. */
  Server server(Disk disk) {
    return new Server(ADDRESS, disk, true, 0).ready();
  }

  Server server() {
    return server(null);
  }

  /** Starts a server that a balancer sends {@link #ADDRESS} to, and that does not own it. */
  Server replica() {
    return new Server(ADDRESS, null, false, 0).ready();
  }

  Client client() {
    return new Client(net.random.nextLong(), 0);
  }

  /** Runs until the call's ending is known, and returns how long that took. */
  long finish(End<ClientCall> end) {
    long nanos = net.runUntil(() -> end.call.ending() != Ending.PENDING, 3600 * S);
    assertThat(end.call.ending()).isNotEqualTo(Ending.PENDING);
    return nanos;
  }

  /** Runs until the call fails, and returns why. */
  Failure failureOf(End<ClientCall> end) {
    net.runUntil(() -> end.call.failure() != null, 3600 * S);
    assertThat(end.call.failure()).isNotNull();
    return end.call.failure();
  }

  List<String> requests() {
    return started.stream().map(End::text).toList();
  }

  String noise(int bytes) {
    byte[] noise = new byte[bytes];
    net.random.nextBytes(noise);
    return new String(noise, ISO_8859_1);
  }
}
