package io.cmsc.verification.simulate;

import static io.cmsc.verification.simulate.World.MICRO;
import static io.cmsc.verification.simulate.World.MILLI;
import static io.cmsc.verification.simulate.World.SECOND;

import io.cmsc.protocol.Settings;
import java.util.ArrayList;
import java.util.List;

/**
 * The mix that a seed picks. Each ingredient is left out of many runs, since a fault that is always
 * there hides the paths that others would reach.
 */
final class Scenario {
  /** The lifetime that every server allows, and that no fair network outlasts. */
  static final long AMPLE_LIFETIME_NANOS = 10 * SECOND;

  /** How bad things get, and so what is promised besides safety. */
  enum Weather {
    /** A little loss and disorder: every call that nobody stops is answered. */
    FAIR,
    /** One partition, shorter than the settle window: every call settles. */
    PARTITION,
    /** Anything. */
    STORM
  }

  /** What can strike at a moment. */
  enum Fault {
    PARTITION,
    REBIND,
    REBALANCE,
    REPLAY,
    KILL_SERVER,
    POWER_LOSS,
    STOP_SERVER,
    KILL_CLIENT,
    CLOSE_CLIENT,
    REOPEN,
    STALL_DISK,
    FILL_DISK,
    STEP_CLOCK,
    PAUSE,
    SUSPEND,
    CHANGE_KEYS
  }

  final Weather weather;
  final Settings settings;
  final long lifetimeNanos;
  final long stormNanos;
  final int clients;
  final int services;
  final int calls;
  final boolean sealed;
  final boolean overloaded;

  /** Whether most calls are streams that go round a tiny sequence space during the storm. */
  final boolean lapping;

  final long latencyNanos;
  final long jitterNanos;
  final double loss;
  final double duplication;
  final double damage;
  final double straggling;

  /** How long a driver may take to get round to its endpoint. */
  final long lagNanos;

  /** The clocks' resolution. Coarse clocks make times meet exactly. */
  final long tickNanos;

  /** How far off a clock may be, wherever no promise rests on it; or 0 to keep all within ε. */
  final long wildNanos;

  /** Whether such clocks stay wrong when the other faults stop. */
  final boolean staysWild;

  final List<Fault> faults = new ArrayList<>();
  final int strikes;

  Scenario(Dice dice) {
    int roll = dice.nextInt(8);
    weather = roll == 0 ? Weather.FAIR : roll == 1 ? Weather.PARTITION : Weather.STORM;
    boolean fair = weather == Weather.FAIR;
    boolean storm = weather == Weather.STORM;
    lapping = storm && dice.chance(0.1);
    settings =
        new Settings(
            lapping ? MILLI : dice.oneOf(MILLI, 10 * MILLI, 100 * MILLI, 100 * MILLI, SECOND),
            dice.oneOf(storm ? 0 : SECOND, SECOND, 5 * SECOND, 30 * SECOND),
            (int) dice.oneOf(512, 1200, 1200, 9000),
            (int) dice.oneOf(2, 3, 5, 8, 32, 32),
            (int) (lapping ? 2 : dice.oneOf(2, 3, 4, 6, 32, 32, 32, 32)));
    latencyNanos = dice.span(20 * MICRO, (lapping ? 2 : 80) * MILLI);
    jitterNanos = dice.chance(0.6) ? dice.span(10 * MICRO, 50 * MILLI) : 0;
    lifetimeNanos =
        lapping
            ? 200 * MILLI
            : fair || dice.chance(0.25)
                ? AMPLE_LIFETIME_NANOS
                : dice.span(10 * MILLI + 2 * latencyNanos, 5 * SECOND);
    stormNanos = dice.span(lapping ? 4 * SECOND : 200 * MILLI, 20 * SECOND);
    clients = 1 + dice.nextInt(3);
    services = dice.chance(0.2) ? 2 : 1;
    calls = dice.size(6, 70);
    sealed = dice.chance(0.12);
    overloaded = !fair && dice.chance(0.3);

    loss = weather == Weather.PARTITION ? 0 : rate(dice, 0.6, storm ? 0.5 : 0.03);
    duplication = rate(dice, 0.5, 0.4);
    damage = storm ? rate(dice, 0.3, 0.2) : 0;
    straggling = storm ? rate(dice, lapping ? 1 : 0.6, 0.4) : 0;

    lagNanos = dice.chance(0.4) ? dice.span(10 * MICRO, 5 * MILLI) : 0;
    tickNanos = dice.chance(0.3) ? Math.min(10 * MILLI, settings.epsilonNanos() / 5) : 1;
    wildNanos = storm && dice.chance(0.4) ? dice.span(settings.epsilonNanos(), 60 * SECOND) : 0;
    staysWild = wildNanos > 0 && dice.chance(0.5);

    for (Fault fault : Fault.values()) {
      boolean mild = fault == Fault.REBIND || fault == Fault.REOPEN || fault == Fault.STEP_CLOCK;
      if ((storm || mild) && dice.chance(0.4)) {
        faults.add(fault);
      }
    }
    strikes = faults.isEmpty() ? 0 : storm ? dice.size(2, 24) : dice.nextInt(4);
  }

  private static double rate(Dice dice, double share, double most) {
    return dice.chance(share) ? most * dice.nextDouble() : 0;
  }

  long epsilonNanos() {
    return settings.epsilonNanos();
  }

  /** Past this age, no server has anything to say of a datagram's call. */
  long horizonNanos() {
    return 2 * lifetimeNanos + settings.settleNanos() + 10 * SECOND;
  }

  @Override
  public String toString() {
    return String.format(
        "%s, %s, lifetime %d ns, latency %d+%d ns, loss %.2f, duplication %.2f, damage %.2f,"
            + " straggling %.2f, lag %d ns, tick %d ns, wild clocks %d ns, sealed %b, overloaded %b,"
            + " %s",
        weather,
        settings,
        lifetimeNanos,
        latencyNanos,
        jitterNanos,
        loss,
        duplication,
        damage,
        straggling,
        lagNanos,
        tickNanos,
        wildNanos,
        sealed,
        overloaded,
        faults);
  }
}
