package io.cmsc.verification.simulate;

import static io.cmsc.verification.simulate.World.MILLI;
import static io.cmsc.verification.simulate.World.SECOND;

import io.cmsc.protocol.ClientCall;
import io.cmsc.protocol.ClientCall.Readiness;
import io.cmsc.protocol.ClientEndpoint;
import io.cmsc.protocol.Remote;
import io.cmsc.wire.Envelope;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A client's machine, behind a NAT. */
final class ClientHost extends Host<ClientEndpoint> {
  final int index;

  /** Where the NAT shows it to be. */
  InetSocketAddress address;

  private final boolean keepsId;
  private final boolean failsOnSkew;
  private final Map<Service, Remote> remotes = new LinkedHashMap<>();
  private final List<Caller> callers = new ArrayList<>();

  /** Only takes the checksum or the seal off, for the wiretap. */
  private final Envelope opener;

  private @Nullable Wiretap wiretap;
  private long id;
  private int epoch;

  ClientHost(World world, Network network, int index) {
    super(world, network, "client" + index, world.scenario.wildNanos > 0 && world.dice.chance(0.6));
    this.index = index;
    this.keepsId = world.dice.chance(0.5);
    this.failsOnSkew = !world.scenario.staysWild && world.dice.chance(0.15);
    this.address = network.newAddress(index);
    this.opener =
        Envelope.of(
            Envelope.Side.SERVER, world.scenario.sealed ? () -> ALL_KEYS : null, world.dice);
  }

  void start() {
    clock.startProcess();
    Scenario scenario = world.scenario;
    id = keepsId && epoch > 0 ? id : world.dice.nextLong();
    remotes.clear();
    callers.clear();
    wiretap =
        new Wiretap(
            world.oracle,
            world.tally,
            scenario.epsilonNanos(),
            scenario.settings.sequenceBits(),
            scenario.wildNanos == 0);
    begin(
        new ClientEndpoint(
            scenario.settings, envelope(Envelope.Side.CLIENT), id, ++epoch, failsOnSkew));
    endpoint().setClockSuspect(clock.isWild() && world.dice.chance(0.3));
  }

  void kill() {
    if (isUp()) {
      world.reach(this, Rare.CLIENT_KILLED);
      restart();
    }
  }

  void close() {
    act(
        () -> {
          world.reach(this, Rare.CLIENT_CLOSED);
          endpoint().close(clock.now());
          serve();
          Caller open = openCall();
          if (open != null) {
            throw new Violation(Promise.RELEASE, "after its client closed, " + open);
          }
          restart();
        });
  }

  private void restart() {
    end();
    world.after(world.dice.span(MILLI, SECOND), this::start);
  }

  /** Lets go of every address, as an idle channel does. Calls in flight go on. */
  void closeRemotes() {
    remotes.values().forEach(Remote::close);
    remotes.clear();
  }

  Caller call(Service service, Plan plan, Readiness readiness) {
    Remote remote = remotes.computeIfAbsent(service, to -> endpoint().openRemote(to.address));
    Caller caller = new Caller(this, remote, plan, readiness);
    callers.add(caller);
    return caller;
  }

  /** A call that has not reached its ending, if there is one. */
  @Nullable Caller openCall() {
    callers.removeIf(Caller::hasEnded);
    return callers.isEmpty() ? null : callers.get(0);
  }

  @Override
  void collectNews(ClientEndpoint endpoint, long now) {
    for (ClientCall call; (call = endpoint.pollNews()) != null; ) {
      if (call.attachment() instanceof Caller caller) {
        caller.onNews();
      }
    }
    for (Remote remote; (remote = endpoint.pollRemote()) != null; ) {
      if (remote.takePortCheck() && network.isPortClosed(this, remote.address())) {
        Remote checked = remote;
        world.reach(this, Rare.PORT_UNREACHABLE);
        later(2 * world.scenario.latencyNanos, () -> checked.handlePortUnreachable(clock.now()));
      }
    }
  }

  @Override
  void transmit(byte[] datagram, InetSocketAddress to) {
    if (opener.open(ByteBuffer.wrap(datagram)) != Envelope.Opened.OK) {
      throw new Violation(Promise.RIGHT_BYTES, this + " sent a datagram that does not open");
    }
    if (wiretap != null) {
      wiretap.onBody(opener.body());
    }
    network.toServer(this, datagram, to);
  }
}
