package io.cmsc.verification.compare;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.net.InetAddresses;
import io.cmsc.protocol.ClientCall;
import io.cmsc.protocol.ClientEndpoint;
import io.cmsc.protocol.Counter;
import io.cmsc.protocol.Endpoint;
import io.cmsc.protocol.Identity;
import io.cmsc.protocol.Limits;
import io.cmsc.protocol.Remote;
import io.cmsc.protocol.ServerCall;
import io.cmsc.protocol.ServerEndpoint;
import io.cmsc.protocol.Settings;
import io.cmsc.store.Fence;
import io.cmsc.store.Mark;
import io.cmsc.wire.Envelope;
import io.cmsc.wire.Target;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Set;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/** The real protocol. A connection is a call: its request is lines of text, and its reply empty. */
final class Cmsc implements Protocol<byte[]> {
  private static final Settings SETTINGS = Settings.DEFAULT;
  private static final InetSocketAddress SERVER = address("192.0.2.1");
  private static final InetSocketAddress CLIENT = address("192.0.2.2");

  private final boolean stateDirectory;

  Cmsc(boolean stateDirectory) {
    this.stateDirectory = stateDirectory;
  }

  private static InetSocketAddress address(String host) {
    return new InetSocketAddress(InetAddresses.forString(host), 7000);
  }

  @Override
  public Sender<byte[]> startSender(Station<byte[]> station) {
    Envelope envelope = Envelope.of(Envelope.Side.CLIENT, null, new SplittableRandom(0));
    return new Client(station, new ClientEndpoint(SETTINGS, envelope, 1, station.crashes(), false));
  }

  @Override
  public End<byte[]> startReceiver(Station<byte[]> station) {
    SplittableRandom random = new SplittableRandom(station.crashes());
    Set<Target> owned = Set.of(Target.of(SERVER));
    Identity identity = new Identity(random.nextLong(), 0, false, owned, Mark.NONE);
    if (stateDirectory) {
      try {
        Fence fence =
            Fence.startServer(station, random::nextLong, station.clock(), SETTINGS.epsilonNanos());
        identity = new Identity(fence.id(), fence.epoch(), true, owned, fence);
        keepLease(fence, station);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    Envelope envelope = Envelope.of(Envelope.Side.SERVER, null, random);
    Limits limits = Limits.ofMemory(1 << 30);
    return new Server(
        station, new ServerEndpoint(SETTINGS, envelope, identity, limits, random, station.clock()));
  }

  private static void keepLease(Fence fence, Station<?> station) {
    try {
      fence.renew(station.clock());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    station.after(fence.renewAtNanos() - station.clock(), () -> keepLease(fence, station));
  }

  private abstract static class Driven<E extends Endpoint<?>> implements End<byte[]> {
    final Station<byte[]> station;
    final E endpoint;
    private final InetSocketAddress peer;
    private final ByteBuffer out = ByteBuffer.allocate(SETTINGS.datagramBytes());
    private long alarmNanos = Settings.NEVER;

    Driven(Station<byte[]> station, E endpoint, InetSocketAddress peer) {
      this.station = station;
      this.endpoint = endpoint;
      this.peer = peer;
    }

    abstract void collectNews(long now);

    @Override
    public final void receive(byte[] packet) {
      endpoint.handleDatagram(ByteBuffer.wrap(packet), peer, station.clock());
      serve();
    }

    final void serve() {
      long now = station.clock();
      alarmNanos = alarmNanos <= now ? Settings.NEVER : alarmNanos;
      endpoint.handleTimers(now);
      collectNews(now);
      while (endpoint.pollDatagram(out, now) != null) {
        station.transmit(Arrays.copyOf(out.array(), out.limit()));
      }
      if (endpoint.nextTimer() < alarmNanos) {
        alarmNanos = endpoint.nextTimer();
        station.after(alarmNanos - now, this::serve);
      }
    }

    @Override
    public final boolean holdsRecord() {
      return endpoint.counters().get(Counter.RECORDS_HELD) > 0
          || endpoint.counters().get(Counter.BLOCKS_HELD) > 0;
    }
  }

  private static final class Client extends Driven<ClientEndpoint> implements Sender<byte[]> {
    private final Remote remote;
    private @Nullable ClientCall open;

    Client(Station<byte[]> station, ClientEndpoint endpoint) {
      super(station, endpoint, SERVER);
      remote = endpoint.openRemote(SERVER);
    }

    @Override
    public void send(String message, boolean last) {
      long now = station.clock();
      ClientCall call =
          open != null
              ? open
              : endpoint.openCall(
                  remote,
                  Link.MPL_NANOS,
                  Settings.NEVER,
                  ClientCall.Readiness.ASSUME,
                  true,
                  () -> true,
                  now);
      open = last ? null : call;
      byte[] line = (message + "\n").getBytes(UTF_8);
      call.write(line, line.length, last, now);
      serve();
    }

    @Override
    void collectNews(long now) {
      for (ClientCall call; (call = endpoint.pollNews()) != null; ) {
        if (call.ending() == ClientCall.Ending.ANSWERED) {
          station.link.onAcknowledged();
        }
      }
    }
  }

  private static final class Server extends Driven<ServerEndpoint> {
    Server(Station<byte[]> station, ServerEndpoint endpoint) {
      super(station, endpoint, CLIENT);
    }

    @Override
    void collectNews(long now) {
      for (ServerCall call; (call = endpoint.pollNews()) != null; ) {
        if (call.attachment() == null && call.start(now)) {
          call.attach(this);
        }
        ByteBuffer lines = call.attachment() == null ? null : call.read();
        if (lines != null) {
          call.consumed(lines.remaining(), now);
          UTF_8.decode(lines).toString().lines().forEach(station.link::onDelivered);
        }
        if (lines != null && call.isReadComplete()) {
          call.write(new byte[0], 0, true, now);
        }
      }
    }
  }
}
