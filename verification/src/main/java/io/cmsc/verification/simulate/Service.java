package io.cmsc.verification.simulate;

import static io.cmsc.verification.simulate.World.MILLI;
import static io.cmsc.verification.simulate.World.SECOND;

import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;

/**
 * An address that clients call, and the servers behind it. It keeps to the stated limits: the
 * address reaches one owner or only non-owners, and servers' clocks stay within ε wherever the
 * fence at start + 2ε is all that keeps a call from running twice.
 */
final class Service {
  enum Layout {
    /** One server, which owns the address. */
    SINGLE,
    /** Servers that hold the address in turn, as owners or not. */
    HANDOVER,
    /** Replicas behind a balancer, none of them an owner. */
    BALANCED
  }

  final World world;
  final Network network;
  final InetSocketAddress address;
  final Layout layout;
  final List<ServerHost> servers = new ArrayList<>();

  /** The share of datagrams that a balancer hands to any replica at all. */
  private final double spray;

  /** The holder of the address, or what a balancer adds to a client's index. */
  private int turn;

  Service(World world, Network network, int index) {
    this.world = world;
    this.network = network;
    this.address = Network.address(1, index, 7000);
    Dice dice = world.dice;
    layout = dice.oneOf(List.of(Layout.SINGLE, Layout.SINGLE, Layout.HANDOVER, Layout.BALANCED));
    boolean storm = world.scenario.weather == Scenario.Weather.STORM;
    spray = storm && layout == Layout.BALANCED && dice.chance(0.4) ? dice.nextDouble() : 0;
    int count = layout == Layout.SINGLE ? 1 : 2 + dice.nextInt(2);
    for (int i = 0; i < count; i++) {
      boolean stored = dice.chance(0.6);
      boolean owner = layout == Layout.SINGLE || (layout == Layout.HANDOVER && dice.chance(0.7));
      boolean anyClock = layout == Layout.BALANCED || (layout == Layout.SINGLE && stored);
      String name = "server" + index + (char) ('a' + i);
      boolean wild = anyClock && world.scenario.wildNanos > 0 && dice.chance(0.8);
      servers.add(new ServerHost(this, name, owner, stored, wild));
      world.note(name, layout + (owner ? ", owner" : "") + (stored ? ", state directory" : ""));
    }
    serving().forEach(this::start);
  }

  /** The servers that should be up. */
  List<ServerHost> serving() {
    return layout == Layout.BALANCED ? servers : List.of(servers.get(turn));
  }

  /** Where a datagram of this client's goes, now. */
  ServerHost route(ClientHost client) {
    if (layout != Layout.BALANCED) {
      return servers.get(turn);
    }
    return world.stormy && world.dice.chance(spray)
        ? world.dice.oneOf(servers)
        : servers.get((turn + client.index) % servers.size());
  }

  void rebalance() {
    if (layout == Layout.BALANCED) {
      turn++;
      world.reach(address, Rare.BALANCER_SWITCH);
      network.replaySoon();
    }
  }

  void onDown(ServerHost server) {
    Dice dice = world.dice;
    if (layout == Layout.HANDOVER && dice.chance(0.8)) {
      turn = (turn + 1) % servers.size();
      world.reach(address, Rare.ADDRESS_HANDOVER);
    }
    ServerHost next = layout == Layout.HANDOVER ? servers.get(turn) : server;
    if (world.stormy && dice.chance(0.5)) {
      // A clock that runs backwards across a restart is the fence's hardest case.
      next.clock.step();
    }
    world.after(dice.span(MILLI / 10, dice.chance(0.2) ? 10 * SECOND : SECOND), () -> start(next));
  }

  private void start(ServerHost server) {
    if (server.start()) {
      network.replaySoon();
    } else {
      world.after(world.dice.span(MILLI, SECOND), () -> start(server));
    }
  }
}
