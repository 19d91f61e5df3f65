package io.cmsc.verification.fuzz;

import static com.google.common.base.Verify.verify;

import io.cmsc.protocol.Call;
import io.cmsc.protocol.ClientCall;
import io.cmsc.protocol.ClientEndpoint;
import io.cmsc.protocol.Counter;
import io.cmsc.protocol.Endpoint;
import io.cmsc.protocol.Failure;
import io.cmsc.protocol.Identity;
import io.cmsc.protocol.Limits;
import io.cmsc.protocol.Remote;
import io.cmsc.protocol.ServerCall;
import io.cmsc.protocol.ServerEndpoint;
import io.cmsc.protocol.Settings;
import io.cmsc.store.Mark;
import io.cmsc.wire.Envelope;
import io.cmsc.wire.Frame;
import io.cmsc.wire.FrameType;
import io.cmsc.wire.Header;
import io.cmsc.wire.Target;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * A real client and server in virtual time. The input is a script that makes calls, answers them
 * and passes time, and that damages or forges what one of the two receives, under a valid checksum.
 *
 * <p>Neither may throw, spin or send a malformed datagram. The server keeps to its memory limit,
 * and sends an unproved address at most three times what came from it. Left alone, both let go of
 * all.
 */
final class EndpointTarget {
  private static final long SERVER_ID = 0x5E;
  private static final long CLIENT_ID = 0xC1;
  private static final long MEMORY_BYTES = 256 * 1024;
  private static final int MAX_STEPS = 400;
  private static final int MAX_TURNS = 100_000;
  private static final InetSocketAddress CLIENT = Datagrams.loopback(7001);

  /** Nothing that is sent to the last two is ever read, so they can prove nothing. */
  private static final List<InetSocketAddress> SOURCES =
      List.of(CLIENT, CLIENT, Datagrams.loopback(7002), Datagrams.loopback(7003));

  private record Named(int number, long bornNanos) {}

  private final Tape tape;
  private final boolean attacksServer;
  private final ServerEndpoint server;
  private final ClientEndpoint client;
  private final Remote remote;
  private final Envelope fromClient = Datagrams.plain(Envelope.Side.CLIENT);
  private final Envelope fromServer = Datagrams.plain(Envelope.Side.SERVER);
  private final ByteBuffer out = ByteBuffer.allocate(Settings.DEFAULT.datagramBytes());
  private final ArrayDeque<byte[]> toServer = new ArrayDeque<>();
  private final ArrayDeque<byte[]> toClient = new ArrayDeque<>();
  private final List<byte[]> history = new ArrayList<>();
  private final List<Named> named = new ArrayList<>();
  private final List<ClientCall> clientCalls = new ArrayList<>();
  private final List<ServerCall> serverCalls = new ArrayList<>();
  private final Set<Call> writable = Collections.newSetFromMap(new IdentityHashMap<>());
  private final Map<InetSocketAddress, Long> allowances = new HashMap<>();
  private final Set<Long> tokensSent = new HashSet<>();
  private boolean clientProved;

  private long lastClientNanos;
  private long lastServerNanos;
  private long now = Datagrams.START_NANOS;

  private EndpointTarget(byte[] script, boolean attacksServer) {
    this.tape = new Tape(script);
    this.attacksServer = attacksServer;
    Settings settings = Settings.DEFAULT.withSettleWindow(Datagrams.SECOND);
    settings = tape.oneIn(4) ? settings.withSpaces(6, 6) : settings;
    Set<Target> owned = tape.oneIn(4) ? Set.of() : Set.of(Target.of(Datagrams.SERVER));
    server =
        new ServerEndpoint(
            settings,
            Datagrams.plain(Envelope.Side.SERVER),
            new Identity(SERVER_ID, 1, false, owned, Mark.NONE),
            new Limits(MEMORY_BYTES, 16, 8, 60 * Datagrams.SECOND),
            new SplittableRandom(0),
            now - Datagrams.SECOND);
    client =
        new ClientEndpoint(
            settings, Datagrams.plain(Envelope.Side.CLIENT), CLIENT_ID, 1, tape.oneIn(8));
    remote = client.openRemote(Datagrams.SERVER);
    named.add(new Named(0, now));
  }

  static List<byte[]> seeds() {
    Random random = new Random(1);
    List<byte[]> seeds = new ArrayList<>();
    for (int i = 0; i < 40; i++) {
      byte[] script = new byte[20 * (i + 1)];
      random.nextBytes(script);
      seeds.add(script);
    }
    return seeds;
  }

  /** Runs a script, and returns the endpoint that it attacked. */
  static Endpoint<?> run(byte[] script, boolean attacksServer) {
    EndpointTarget run = new EndpointTarget(script, attacksServer);
    for (int step = 0; step < MAX_STEPS && run.tape.hasMore(); step++) {
      run.now += 10_000;
      run.step();
      run.poll();
    }
    run.leaveAlone();
    return attacksServer ? run.server : run.client;
  }

  private void step() {
    switch (tape.below(16)) {
      case 0, 1 -> openCall();
      case 2, 3, 4, 5 -> {
        for (int i = tape.below(4); i >= 0; i--) {
          deliver(toServer.poll(), true, CLIENT);
          poll();
          deliver(toClient.poll(), false, Datagrams.SERVER);
          poll();
        }
      }
      case 6, 7 -> serve();
      case 8 -> useCall();
      case 9 -> passTime(now + (1000L << tape.below(23)));
      case 10, 11 -> {
        byte[] body = (attacksServer ? toServer : toClient).poll();
        attack(body == null || tape.oneIn(8) ? null : tape.mutate(body));
      }
      case 12 -> {
        byte[] old = history.isEmpty() ? null : tape.oneOf(history);
        attack(old != null && tape.oneIn(2) ? tape.mutate(old) : old);
      }
      default -> attack(forge());
    }
  }

  private void openCall() {
    long deadline = tape.oneIn(2) ? now + (1_000_000L << tape.below(14)) : Settings.NEVER;
    ClientCall.Readiness readiness =
        tape.oneIn(4) ? ClientCall.Readiness.PROBE : ClientCall.Readiness.ASSUME;
    ClientCall call =
        client.openCall(
            remote, 10 * Datagrams.SECOND, deadline, readiness, tape.oneIn(2), () -> true, now);
    clientCalls.add(call);
    writable.add(call);
    write(call);
  }

  private void useCall() {
    if (!clientCalls.isEmpty()) {
      ClientCall call = tape.oneOf(clientCalls);
      if (tape.oneIn(3)) {
        call.cancel(tape.oneIn(2), now);
      } else if (call.failure() == null) {
        write(call);
      }
    }
  }

  private void serve() {
    if (!serverCalls.isEmpty()) {
      ServerCall call = serverCalls.get(serverCalls.size() - 1 - tape.below(serverCalls.size()));
      if (tape.oneIn(8)) {
        call.fail(new Failure(Failure.CANCELLED, "By the handler"), now);
      } else if (!call.start(now) || !tape.oneIn(4)) {
        write(call);
      }
    }
  }

  private void write(Call call) {
    int size = 1 + tape.below(tape.oneIn(8) ? 50_000 : tape.oneIn(2) ? 5000 : 50);
    boolean last = tape.oneIn(2);
    if (last ? writable.remove(call) : writable.contains(call)) {
      call.write(new byte[size], size, last, now);
    }
  }

  private byte[] forge() {
    Header header = new Header();
    header.clientId = tape.near(CLIENT_ID);
    header.clientEpoch = 1;
    header.timeNanos = tape.near(now);
    header.echoNanos = tape.near(attacksServer ? lastServerNanos : lastClientNanos);
    header.delayNanos = tape.near(0);
    header.flags = tape.below(tape.oneIn(8) ? 16 : 8);
    header.serverId = tape.near(SERVER_ID);
    header.serverEpoch = (int) tape.near(1);
    ByteBuffer body = ByteBuffer.allocate(1400);
    header.write(body, !attacksServer);
    for (int frames = tape.below(4); frames >= 0; frames--) {
      if (attacksServer && tape.oneIn(4)) {
        named.add(new Named(tape.below(256), now));
      }
      Named call = named.get(named.size() - 1 - tape.below(Math.min(4, named.size())));
      Datagrams.forge(body, tape, call.number(), call.bornNanos(), SERVER_ID);
    }
    return Datagrams.remaining(body.flip());
  }

  private void attack(byte @Nullable [] body) {
    deliver(body, attacksServer, tape.oneOf(SOURCES));
  }

  private void deliver(byte @Nullable [] body, boolean forServer, InetSocketAddress from) {
    if (body == null) {
      return;
    }
    byte[] datagram = Datagrams.wrap(forServer ? fromClient : fromServer, body);
    if (forServer) {
      allowances.merge(from, 3L * datagram.length, Long::sum);
      clientProved |= from.equals(CLIENT) && holdsProof(body);
    }
    (forServer ? server : client).handleDatagram(ByteBuffer.wrap(datagram), from, now);
  }

  private boolean holdsProof(byte[] body) {
    ByteBuffer in = ByteBuffer.wrap(body);
    Frame frame = new Frame();
    frame.wrap(in);
    for (boolean sound = new Header().read(in, false); sound && frame.next(); ) {
      if (frame.type == FrameType.PROOF && tokensSent.contains(frame.token)) {
        return true;
      }
    }
    return false;
  }

  /** Does what a driver does after any input. */
  private void poll() {
    int turns = 0;
    do {
      verify(turns++ < MAX_TURNS, "An endpoint has news without end");
      for (ServerCall call; (call = server.pollNews()) != null; ) {
        if (call.attachment() == null) {
          call.attach(true);
          serverCalls.add(call);
          writable.add(call);
        }
        read(call);
      }
      for (ClientCall call; (call = client.pollNews()) != null; ) {
        read(call);
      }
      while (client.pollRemote() != null) {
        remote.takePortCheck();
      }
      drain(server, true);
      drain(client, false);
    } while (server.hasNews() || client.hasNews());
    long memory = server.counters().get(Counter.MEMORY_BYTES);
    verify(memory >= 0 && memory <= MEMORY_BYTES, "The server has charged %s bytes", memory);
  }

  private void read(Call call) {
    ByteBuffer bytes = call.read();
    if (bytes != null) {
      call.consumed(bytes.remaining(), now);
    }
  }

  private void drain(Endpoint<?> endpoint, boolean isServer) {
    int turns = 0;
    for (InetSocketAddress to; (to = endpoint.pollDatagram(out.clear(), now)) != null; ) {
      verify(turns++ < MAX_TURNS, "An endpoint sends without end");
      if (isServer && !(clientProved && to.equals(CLIENT))) {
        long left = allowances.merge(to, (long) -out.limit(), Long::sum);
        verify(left >= 0, "%s is unproved, and was sent %s bytes too many", to, -left);
      }
      Envelope receiver = isServer ? fromClient : fromServer;
      verify(receiver.open(out) == Envelope.Opened.OK, "An endpoint sent an unsound datagram");
      byte[] body = Datagrams.remaining(receiver.body());
      boolean heard = !isServer || to.equals(CLIENT);
      inspect(receiver.body(), isServer, heard);
      if (heard) {
        (isServer ? toClient : toServer).add(body);
        if (isServer != attacksServer && history.size() < 256) {
          history.add(body);
        }
      }
    }
  }

  /** Checks a body that an endpoint made, and learns from it what to forge. */
  private void inspect(ByteBuffer body, boolean isServer, boolean heard) {
    Header header = new Header();
    verify(header.read(body, isServer), "An endpoint sent a malformed header");
    lastServerNanos = isServer ? header.timeNanos : lastServerNanos;
    lastClientNanos = isServer ? lastClientNanos : header.timeNanos;
    Frame frame = new Frame();
    frame.wrap(body);
    while (frame.next()) {
      if (frame.type == FrameType.CHALLENGE && heard) {
        tokensSent.add(frame.token);
      } else if (frame.type == FrameType.DATA && frame.has(Frame.TARGETED)) {
        named.add(new Named(frame.number, frame.bornNanos));
      }
    }

    verify(!frame.isMalformed(), "An endpoint sent a malformed %s frame", frame.type);
  }

  private void passTime(long until) {
    int turns = 0;
    for (long next; (next = Math.min(server.nextTimer(), client.nextTimer())) <= until; ) {
      verify(turns++ < MAX_TURNS, "Timers fire without end");
      now = Math.max(now, next);
      server.handleTimers(now);
      client.handleTimers(now);
      poll();
    }
    now = until;
  }

  private void leaveAlone() {
    remote.close();
    for (long wait = Datagrams.SECOND; wait < 3600 * Datagrams.SECOND; wait *= 2) {
      passTime(now + wait);
    }
    verify(client.callCount() == 0, "%s client calls never end", client.callCount());
    verify(server.activeCalls() == 0, "%s server calls never end", server.activeCalls());
    for (Counter gauge : Counter.values()) {
      long level = server.counters().get(gauge);
      verify(!gauge.isGauge() || level == 0, "The idle server's %s is %s", gauge.key(), level);
    }
  }
}
