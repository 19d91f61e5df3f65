package io.cmsc.verification.simulate;

import static io.cmsc.verification.simulate.World.SECOND;

import io.cmsc.protocol.ClientCall.Readiness;
import io.cmsc.protocol.Counter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One seed's story: a storm, the end of its calls, calls that must succeed, and then silence. */
public final class Run {
  /** Long enough for a stream in a tiny sequence space, which sends two messages a lifetime. */
  private static final long MAX_WAIT_NANOS = 3600 * SECOND;

  /** A client aims at a server's id for three seconds after it last heard from it. */
  private static final long CALM_NANOS = 4 * SECOND;

  /** By then a server has let go of the messages that other clients sent ahead of a FIRST. */
  private static final long SWEEP_NANOS = 6 * SECOND;

  private static final List<Counter> GAUGES =
      Arrays.stream(Counter.values()).filter(Counter::isGauge).toList();

  private final World world;
  private final Network network;

  private Run(World world) {
    this.world = world;
    this.network = new Network(world);
  }

  /** Runs a seed, and returns the promise that was broken, with the evidence; or null. */
  public static @Nullable String check(long seed) {
    return check(seed, new Tally(), null);
  }

  static @Nullable String check(long seed, Tally tally, @Nullable Consumer<String> trace) {
    World world = new World(seed, tally, trace);
    try {
      new Run(world).play();
      return null;
    } catch (Violation e) {
      return e.getMessage();
    } catch (RuntimeException | AssertionError e) {
      List<StackTraceElement> stack = Arrays.asList(e.getStackTrace());
      stack.forEach(frame -> world.note("at", frame));
      return Promise.NO_EXCEPTION + ": " + e + (stack.isEmpty() ? "" : " at " + stack.get(0));
    }
  }

  private void play() {
    Scenario scenario = world.scenario;
    world.note("scenario", scenario);
    for (int i = 0; i < scenario.services; i++) {
      network.services.add(new Service(world, network, i));
    }
    for (int i = 0; i < scenario.clients; i++) {
      network.clients.add(new ClientHost(world, network, i));
      network.clients.get(i).start();
    }
    await(Promise.PROGRESS, MAX_WAIT_NANOS, this::lingeringFault);

    new Storm(world, network).blow();

    world.note("storm", "over");
    List<Host<?>> all = new ArrayList<>(network.clients);
    network.services.forEach(service -> all.addAll(service.servers));
    for (Host<?> host : all) {
      host.setKeys(Host.ALL_KEYS);
      host.clock.calm();
      host.onClockChanged();
    }
    await(Promise.PROGRESS, MAX_WAIT_NANOS, this::lingeringFault);
    await(Promise.PROGRESS, MAX_WAIT_NANOS, this::openCall);
    await(Promise.RELEASE, MAX_WAIT_NANOS, this::orphan);
    world.pass(scenario.overloaded ? SWEEP_NANOS : CALM_NANOS);

    world.note("calls", "must now succeed");
    for (ClientHost client : network.clients) {
      for (Service service : network.services) {
        callUntilAnswered(client, service);
      }
    }

    network.clients.forEach(client -> client.act(client::closeRemotes));
    // The longest that a record may stay: Tr1 of the longest lifetime, and the settle window twice.
    long releaseNanos = 60 * SECOND + 2 * scenario.settings.settleNanos() + 2 * scenario.wildNanos;
    await(Promise.RELEASE, releaseNanos, this::leftovers);
    liveHosts().forEach(Host::end);
  }

  /** One call may be spent on learning of a wrong clock, and one of an address's new holder. */
  private void callUntilAnswered(ClientHost client, Service service) {
    int spare = world.scenario.wildNanos > 0 || service.layout == Service.Layout.HANDOVER ? 1 : 0;
    for (; ; spare--) {
      List<Caller> made = new ArrayList<>();
      client.act(() -> made.add(client.call(service, Plan.PLAIN, Readiness.ASSUME)));
      await(Promise.PROGRESS, MAX_WAIT_NANOS, this::openCall);
      if (made.get(0).hasSucceeded()) {
        return;
      }
      if (spare == 0) {
        throw new Violation(Promise.PROGRESS, "after the faults stopped, " + made.get(0));
      }
    }
  }

  /** Lets time pass until there is no {@code obstacle}, which is described or an empty string. */
  private void await(Promise promise, long limitNanos, Supplier<String> obstacle) {
    long start = world.now();
    for (String what = obstacle.get(); !what.isEmpty(); what = obstacle.get()) {
      long waited = world.now() - start;
      if (waited > limitNanos) {
        throw new Violation(promise, "after " + limitNanos / SECOND + " s of calm, " + what);
      }
      world.pass(Math.max(SECOND / 2, waited / 4));
    }
  }

  private List<Host<?>> liveHosts() {
    List<Host<?>> hosts = new ArrayList<>(network.clients);
    network.services.forEach(service -> hosts.addAll(service.serving()));
    return hosts;
  }

  private String lingeringFault() {
    for (Host<?> host : liveHosts()) {
      if (!host.isWell()) {
        return host + " has not recovered";
      }
    }
    return network.hasStragglers() ? "datagrams are still on their way" : "";
  }

  private String openCall() {
    for (ClientHost client : network.clients) {
      Caller open = client.openCall();
      if (open != null) {
        return open.toString();
      }
    }
    return "";
  }

  /** The calls of a client that died count against a server's limits until it notices. */
  private String orphan() {
    for (Service service : network.services) {
      for (ServerHost server : service.serving()) {
        if (server.endpoint().activeCalls() > 0
            || (world.scenario.overloaded
                && server.endpoint().counters().get(Counter.RECORDS_HELD) > 0)) {
          return server + " still holds a call that nobody waits for";
        }
      }
    }
    return "";
  }

  private String leftovers() {
    for (Host<?> host : liveHosts()) {
      String left = host.leftovers(GAUGES);
      if (!left.isEmpty()) {
        return left;
      }
    }
    return "";
  }
}
