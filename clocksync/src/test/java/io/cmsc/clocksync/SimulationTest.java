package io.cmsc.clocksync;

import static io.cmsc.clocksync.FakeHost.MS;
import static io.cmsc.clocksync.FakeHost.SECOND;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Random;
import org.junit.jupiter.api.Test;

/** {@code -Dclock.seeds=N} runs more worlds, and {@code -Dclock.seed=S} replays one. */
class SimulationTest {
  @Test
  void theTrueTimeIsInsideEveryBound() {
    Long only = Long.getLong("clock.seed");
    long first = only == null ? 0 : only;
    long count = only == null ? Long.getLong("clock.seeds", 120) : 1;
    long readings = 0;
    long bounded = 0;
    for (long seed = first; seed < first + count; seed++) {
      World world = simulate(seed);
      readings += world.readings;
      bounded += world.boundedReadings;
    }
    if (only == null) {
      System.out.printf("%d worlds, %d readings, %d with a bound%n", count, readings, bounded);
      assertThat(bounded).as("readings that claim a bound").isGreaterThan(readings / 2);
    }
  }

  @Test
  void theSimulationCatchesAHostThatDriftsMoreThanAllowed() {
    World world = new World(1);
    world.host.drift = 2 * World.MAX_DRIFT;
    assertThatThrownBy(() -> world.run(600 * SECOND)).hasMessageContaining("is off by");
  }

  private static World simulate(long seed) {
    Random random = new Random(seed * 0x9e3779b97f4a7c15L);
    // Some worlds cross the end of the first NTP era, at 06:28:16.
    FakeHost host =
        new FakeHost(random.nextBoolean() ? "2036-02-07T06:15:00Z" : "2029-05-05T12:00:00Z");
    host.stepWall(random.nextLong(-10 * SECOND, 10 * SECOND));
    int count = 1 + random.nextInt(7);
    int liars = (count - 1) / 2;
    World world = new World(seed, host, count, (4L << random.nextInt(5)) * SECOND);
    for (int phase = 0; phase < 16; phase++) {
      host.drift =
          (random.nextBoolean() ? 0.999 : random.nextDouble())
              * (random.nextBoolean() ? 1 : -1)
              * World.MAX_DRIFT;
      long lie = (random.nextBoolean() ? 1 : -1) * (MS << random.nextInt(24));
      boolean blackout = random.nextInt(8) == 0;
      for (int i = 0; i < count; i++) {
        World.Server server = world.servers.get(i);
        server.silent = blackout || random.nextInt(4) == 0;
        server.outDelay = 1_000L << random.nextInt(17);
        server.backDelay = 1_000L << random.nextInt(17);
        server.jitter = 1_000L << random.nextInt(14);
        server.admits = random.nextLong(1_000L << random.nextInt(15));
        // Liars collude, and honest servers are as wrong as they admit to be.
        server.error = i < liars ? lie : random.nextBoolean() ? server.admits : -server.admits;
      }
      switch (random.nextInt(12)) {
        case 0 -> host.stepWall(random.nextLong(-20 * SECOND, 20 * SECOND));
        case 1 -> host.suspend(random.nextLong(10 * MS, 3600 * SECOND));
        default -> {}
      }
      world.run(random.nextLong(200 * SECOND));
    }
    return world;
  }
}
