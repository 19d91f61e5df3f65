package io.cmsc.verification.simulate;

/**
 * A host's wall clock, which drifts and steps, as a process sees it: after a step back it runs at
 * half speed until the wall clock has caught up.
 */
final class HostClock {
  private final World world;
  private final boolean wild;
  private final long tickNanos;

  // The wall clock's error stays within these.
  private final long leastNanos;
  private final long mostNanos;

  private long sinceNanos;
  private long errorNanos;
  private double drift;

  /** What the process read at {@link #sinceNanos}, or 0 if it has started since. */
  private long floorNanos;

  /** A clock that is not {@code wild} stays within ε/2 of true time. */
  HostClock(World world, boolean wild) {
    this.world = world;
    this.wild = wild;
    tickNanos = world.scenario.tickNanos;
    mostNanos = wild ? world.scenario.wildNanos : world.scenario.epsilonNanos() / 2;
    leastNanos = -mostNanos + tickNanos;
    step();
    startProcess();
  }

  boolean isWild() {
    return wild;
  }

  long now() {
    long nanos = exact();
    return tickNanos == 1 ? nanos : nanos - nanos % tickNanos;
  }

  private long exact() {
    return Math.max(wall(), floorNanos + (world.now() - sinceNanos) / 2);
  }

  private long wall() {
    long error = errorNanos + (long) (drift * (world.now() - sinceNanos));
    return world.now() + Math.max(leastNanos, Math.min(mostNanos, error));
  }

  /** About how much true time passes before this reads {@code nanos}. It may fall short. */
  long until(long nanos) {
    long onTick = nanos + Math.floorMod(-nanos, tickNanos);
    long byWall = (long) ((onTick - wall()) / (1 + drift));
    return Math.max(0, Math.min(byWall, 2 * (onTick - exact())) + 1);
  }

  /** Picks a new error, often the worst allowed, and a new drift. */
  void step() {
    Dice dice = world.dice;
    long error =
        dice.chance(0.5) ? dice.oneOf(leastNanos, mostNanos) : dice.nextLong(leastNanos, mostNanos);
    set(error, dice.chance(0.5) ? dice.nextDouble(-1, 1) * (wild ? 0.2 : 0.0005) : 0);
  }

  /** Stops the drift. Where clocks were wild and are not to stay so, it corrects them all. */
  void calm() {
    set(world.scenario.wildNanos > 0 && !world.scenario.staysWild ? 0 : wall() - world.now(), 0);
  }

  private void set(long error, double newDrift) {
    floorNanos = sinceNanos == 0 ? 0 : exact();
    sinceNanos = world.now();
    errorNanos = error;
    drift = newDrift;
  }

  /** A new process knows nothing of what the last one read. */
  void startProcess() {
    floorNanos = 0;
  }

  boolean hasCaughtUp() {
    return exact() == wall();
  }
}
