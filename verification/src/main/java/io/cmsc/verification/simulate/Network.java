package io.cmsc.verification.simulate;

import static io.cmsc.verification.simulate.World.MICRO;

import com.google.common.net.InetAddresses;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/** Carries datagrams, as badly as the scenario says. */
final class Network {
  /** How many of the latest datagrams can turn up again. */
  private static final int MEMORY = 256;

  /** Nobody is there, so it never proves itself. */
  private static final InetSocketAddress BYSTANDER = address(3, 0, 9);

  final List<Service> services = new ArrayList<>();
  final List<ClientHost> clients = new ArrayList<>();

  private final World world;
  private final Scenario scenario;
  private final Dice dice;
  private final boolean replays;
  private final List<Runnable> past = new ArrayList<>();
  private long lastStragglerNanos;
  private int nextPort = 1024;

  Network(World world) {
    this.world = world;
    this.scenario = world.scenario;
    this.dice = world.dice;
    this.replays = scenario.weather == Scenario.Weather.STORM && dice.chance(0.7);
  }

  static InetSocketAddress address(int subnet, int host, int port) {
    return new InetSocketAddress(
        InetAddresses.fromInteger(10 << 24 | subnet << 16 | (host + 1)), port);
  }

  /** A NAT's next mapping: a new port, and sometimes a new address too. */
  InetSocketAddress newAddress(int client) {
    return address(2, dice.chance(0.3) ? nextPort : client, nextPort++);
  }

  void toServer(ClientHost client, byte[] datagram, InetSocketAddress to) {
    Service service = serviceAt(to);
    InetSocketAddress source = client.address;
    carry(
        client,
        datagram,
        bytes -> {
          ServerHost server = service.route(client);
          boolean misaddressed = world.stormy && dice.chance(scenario.damage / 4);
          if (misaddressed) {
            world.reach(server, Rare.DATAGRAM_FROM_ANOTHER_ADDRESS);
          }
          if (server.isUp() && world.now() >= server.deafUntilNanos) {
            server.receive(bytes, misaddressed ? BYSTANDER : source);
          }
        });
  }

  void toClient(
      ServerHost server,
      byte[] datagram,
      InetSocketAddress from,
      InetSocketAddress to,
      Exposure exposure) {
    carry(
        server,
        datagram,
        bytes -> {
          for (ClientHost client : clients) {
            if (client.address.equals(to) && world.now() >= client.deafUntilNanos) {
              exposure.onReached();
              client.receive(bytes, from);
            }
          }
        });
  }

  boolean isPortClosed(ClientHost client, InetSocketAddress address) {
    return !serviceAt(address).route(client).isUp();
  }

  private Service serviceAt(InetSocketAddress address) {
    for (Service service : services) {
      if (service.address.equals(address)) {
        return service;
      }
    }
    throw new Violation(
        Promise.RIGHT_BYTES, "a client sent to " + address + ", which it never dialled");
  }

  private void carry(Host<?> sender, byte[] datagram, Consumer<byte[]> arrive) {
    if (datagram.length > scenario.settings.datagramBytes()) {
      throw new Violation(Promise.LIMITS, sender + " sent " + datagram.length + " bytes at once");
    }
    Runnable arrival = () -> arrive.accept(datagram);
    if (!world.stormy) {
      if (world.now() >= sender.muteUntilNanos) {
        world.after(scenario.latencyNanos, arrival);
      }
      return;
    }
    if (replays) {
      remember(arrival);
    }
    if (dice.chance(scenario.straggling)) {
      world.reach(sender, Rare.DATAGRAM_HELD_BACK);
      long most = dice.chance(0.3) ? scenario.horizonNanos() : 4 * scenario.lifetimeNanos;
      straggle(dice.span(most / 200, most), arrival);
      if (dice.chance(0.5)) {
        return;
      }
    }
    if (world.now() < sender.muteUntilNanos || dice.chance(scenario.loss)) {
      world.reach(sender, Rare.DATAGRAM_LOST);
    } else if (dice.chance(scenario.damage)) {
      world.reach(sender, Rare.DATAGRAM_DAMAGED);
      byte[] damaged = damage(datagram);
      world.after(delay(), () -> arrive.accept(damaged));
    } else {
      world.after(delay(), arrival);
      if (dice.chance(scenario.duplication)) {
        world.reach(sender, Rare.DATAGRAM_DUPLICATED);
        world.after(delay(), arrival);
      }
    }
  }

  private long delay() {
    return scenario.latencyNanos + dice.nextLong(scenario.jitterNanos + 1);
  }

  /** Cuts a datagram short, or changes one byte, which a 32-bit checksum always notices. */
  private byte[] damage(byte[] datagram) {
    if (dice.chance(0.2)) {
      return Arrays.copyOf(datagram, dice.nextInt(datagram.length));
    }
    byte[] damaged = datagram.clone();
    damaged[dice.size(1, datagram.length + 1) - 1] ^= (byte) dice.nextInt(1, 256);
    return damaged;
  }

  private void straggle(long delayNanos, Runnable arrival) {
    lastStragglerNanos = Math.max(lastStragglerNanos, world.now() + delayNanos);
    world.after(delayNanos, arrival);
  }

  private void remember(Runnable arrival) {
    if (past.size() == MEMORY) {
      past.subList(0, MEMORY / 2).clear();
    }
    past.add(arrival);
  }

  /** Has copies of past datagrams, most of them recent, arrive. */
  void replaySoon() {
    if (!world.stormy || past.isEmpty()) {
      return;
    }
    long most = dice.chance(0.7) ? scenario.lifetimeNanos : scenario.horizonNanos();
    for (int copies = dice.size(4, 40); copies > 0; copies--) {
      world.tally.add(Rare.DATAGRAM_REPLAYED);
      int age = dice.chance(0.5) ? dice.size(1, past.size()) : 1 + dice.nextInt(past.size());
      straggle(dice.span(Math.max(MICRO, most / 1000), most), past.get(past.size() - age));
    }
  }

  boolean hasStragglers() {
    return world.now() <= lastStragglerNanos;
  }
}
