package io.cmsc.verification.simulate;

import static io.cmsc.verification.simulate.World.MICRO;
import static io.cmsc.verification.simulate.World.MILLI;
import static io.cmsc.verification.simulate.World.SECOND;

import io.cmsc.protocol.ClientCall.Readiness;
import io.cmsc.wire.SharedKey;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** A run's calls and faults. Both gather round a few moments, so that faults strike mid-call. */
final class Storm {
  private final World world;
  private final Network network;
  private final Scenario scenario;
  private final Dice dice;
  private final long[] moments;

  /** The storm lasts at least until then. */
  private long endNanos;

  Storm(World world, Network network) {
    this.world = world;
    this.network = network;
    this.scenario = world.scenario;
    this.dice = world.dice;
    this.moments = new long[1 + dice.nextInt(5)];
    for (int i = 0; i < moments.length; i++) {
      moments[i] = dice.nextLong(scenario.stormNanos / 2);
    }
  }

  /** Lets it all happen. Some faults are still in force afterwards, but each will pass. */
  void blow() {
    long[] callTimes = new long[scenario.calls];
    for (int i = 0; i < callTimes.length; i++) {
      callTimes[i] = someTime();
      world.after(callTimes[i], () -> call(dice.oneOf(network.services)));
    }
    for (int i = 0; i < scenario.strikes; i++) {
      long nanos = dice.chance(0.5) ? someTime() : dice.oneOf(callTimes) + midCall();
      world.after(nanos, () -> strike(dice.oneOf(scenario.faults)));
    }
    if (scenario.weather == Scenario.Weather.PARTITION) {
      long settle = scenario.settings.settleNanos();
      long nanos = dice.chance(0.5) ? settle - 1 : dice.nextLong(settle);
      world.after(someTime(), () -> partition(anyHost(), nanos));
    }
    world.stormy = true;
    world.pass(scenario.stormNanos + 4 * scenario.latencyNanos);
    while (world.now() < endNanos) {
      world.pass(endNanos - world.now());
    }
    world.stormy = false;
  }

  private long someTime() {
    return dice.oneOf(moments) + dice.span(100 * MICRO, scenario.stormNanos / 2);
  }

  private long midCall() {
    return dice.span(scenario.latencyNanos, 4 * scenario.latencyNanos);
  }

  private void call(Service service) {
    ClientHost client = dice.oneOf(network.clients);
    Plan plan = Plan.pick(dice, scenario);
    Readiness readiness =
        dice.chance(0.7) ? Readiness.ASSUME : dice.chance(0.7) ? Readiness.WAIT : Readiness.PROBE;
    client.act(() -> client.call(service, plan, readiness));
  }

  private void strike(Scenario.Fault fault) {
    ClientHost client = dice.oneOf(network.clients);
    Service service = dice.oneOf(network.services);
    ServerHost server = dice.oneOf(service.serving());
    long nanos = dice.span(5 * MILLI, dice.chance(0.15) ? scenario.horizonNanos() : 3 * SECOND);
    switch (fault) {
      case PARTITION -> partition(anyHost(), nanos);
      case REBIND -> {
        world.reach(client, Rare.NAT_REBINDING);
        client.address = network.newAddress(client.index);
      }
      case REBALANCE -> service.rebalance();
      case REPLAY -> network.replaySoon();
      case KILL_SERVER -> server.kill(false);
      case POWER_LOSS -> server.kill(true);
      case STOP_SERVER -> server.stop(dice.chance(0.3) ? 0 : Math.min(nanos, 3 * SECOND));
      case KILL_CLIENT -> client.kill();
      case CLOSE_CLIENT -> client.close();
      case REOPEN -> {
        world.reach(client, Rare.REMOTE_REOPENED);
        client.act(client::closeRemotes);
      }
      case STALL_DISK, FILL_DISK -> spoilDisk(service, server, fault == Scenario.Fault.FILL_DISK);
      case STEP_CLOCK -> stepClock(anyHost());
      case PAUSE -> {
        Host<?> host = anyHost();
        world.reach(host, Rare.PAUSE);
        host.pause(nanos);
      }
      case SUSPEND -> {
        // It hears nothing meanwhile, and wakes when its peers have forgotten it.
        Host<?> host = anyHost();
        world.reach(host, Rare.SUSPENSION);
        host.pause(scenario.horizonNanos());
        host.deafUntilNanos = Math.max(host.deafUntilNanos, world.now() + scenario.horizonNanos());
      }
      case CHANGE_KEYS -> changeKeys(anyHost());
    }
  }

  private Host<?> anyHost() {
    return dice.chance(0.5)
        ? dice.oneOf(network.clients)
        : dice.oneOf(dice.oneOf(network.services).serving());
  }

  private void partition(Host<?> host, long nanos) {
    world.reach(host, Rare.PARTITION);
    int ways = dice.nextInt(1, 4);
    if ((ways & 1) != 0) {
      host.deafUntilNanos = Math.max(host.deafUntilNanos, world.now() + nanos);
    }
    if ((ways & 2) != 0) {
      host.muteUntilNanos = Math.max(host.muteUntilNanos, world.now() + nanos);
    }
  }

  private void spoilDisk(Service service, ServerHost server, boolean fill) {
    if (server.disk == null) {
      return;
    }
    world.reach(server, fill ? Rare.DISK_FULL : Rare.DISK_STALLED);
    long nanos = dice.span(2 * SECOND, 10 * SECOND);
    if (fill) {
      server.disk.fill(nanos);
    } else {
      server.disk.stall(nanos);
    }
    // The lease hides a disk's trouble for some seconds, so calls and a crash must come late.
    if (dice.chance(0.4)) {
      long crashNanos = nanos - dice.nextLong(nanos / 4);
      for (int calls = dice.size(1, 5); calls > 0; calls--) {
        world.after(crashNanos - midCall(), () -> call(service));
      }
      world.after(crashNanos, () -> server.kill(dice.chance(0.8)));
      endNanos = Math.max(endNanos, world.now() + nanos + SECOND);
    }
  }

  private void stepClock(Host<?> host) {
    host.clock.step();
    world.reach(
        host,
        host.clock.isWild() ? Rare.CLOCK_STEP_BEYOND_EPSILON : Rare.CLOCK_STEP_WITHIN_EPSILON);
    host.onClockChanged();
  }

  private void changeKeys(Host<?> host) {
    if (scenario.sealed) {
      world.reach(host, Rare.KEY_CHANGE);
      List<SharedKey> keys = new ArrayList<>(Host.ALL_KEYS);
      Collections.rotate(keys, dice.nextInt(keys.size()));
      host.setKeys(List.copyOf(keys.subList(0, 1 + dice.nextInt(keys.size()))));
    }
  }
}
