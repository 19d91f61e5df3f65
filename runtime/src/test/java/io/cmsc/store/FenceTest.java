package io.cmsc.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class FenceTest {
  private static final long SECOND = 1_000_000_000L;
  private static final long T = 1_800_000_000L * SECOND;
  private static final long EPSILON = 5 * SECOND;
  private static final long LEASE = T + EPSILON + 3 * SECOND;

  private final FakeDisk disk = new FakeDisk();
  private final Random random = new Random(1);

  private Fence start(long now) throws IOException {
    return Fence.startServer(disk, random::nextLong, now, EPSILON);
  }

  @Test
  void afterAKillTheFenceIsTheExactMark() throws IOException {
    Fence first = start(T);
    assertThat(first.fenceNanos()).isEqualTo(Long.MIN_VALUE);
    assertThat(first.tryRaise(T + 7)).isTrue();
    assertThat(first.tryRaise(T + 3)).isTrue();
    Fence second = start(T);
    assertThat(second.fenceNanos()).isEqualTo(T + 7);
    assertThat(second.id()).isEqualTo(first.id());
    assertThat(second.epoch()).isEqualTo(2);
  }

  @Test
  void afterARebootTheFenceIsTheLeaseAndAKillDoesNotLowerIt() throws IOException {
    assertThat(start(T).tryRaise(T)).isTrue();
    disk.losePower(random);
    assertThat(start(0).fenceNanos()).isEqualTo(LEASE);
    assertThat(start(0).fenceNanos()).isEqualTo(LEASE);
    disk.losePower(random);
    assertThat(start(0).fenceNanos()).isEqualTo(LEASE);
  }

  @Test
  void withNoBootIdTheFenceIsTheLease() throws IOException {
    disk.showsBootId = false;
    assertThat(start(T).tryRaise(T)).isTrue();
    assertThat(start(T).fenceNanos()).isEqualTo(LEASE);
  }

  @Test
  void aCleanStopIsExactAcrossARebootAndEndsRaising() throws IOException {
    Fence fence = start(T);
    assertThat(fence.tryRaise(T)).isTrue();
    fence.stop();
    assertThat(fence.tryRaise(T)).isFalse();
    fence.renew(T + 100 * SECOND);
    disk.losePower(random);
    assertThat(start(T).fenceNanos()).isEqualTo(T);
  }

  @Test
  void aFullDiskHoldsCallsAtTheLease() throws IOException {
    Fence fence = start(T);
    assertThat(fence.renewAtNanos()).isEqualTo(T + SECOND);
    disk.full = true;
    fence.renew(T + SECOND - 1);
    assertThatIOException().isThrownBy(() -> fence.renew(T + SECOND));
    assertThat(fence.tryRaise(LEASE)).isTrue();
    assertThat(fence.tryRaise(LEASE + 1)).isFalse();
    disk.full = false;
    fence.renew(T + SECOND);
    assertThat(fence.tryRaise(LEASE + SECOND)).isTrue();
  }

  @Test
  void aClientKeepsAServersFence() throws IOException {
    assertThat(start(T).tryRaise(T)).isTrue();
    assertThat(Fence.startClient(disk, random::nextLong).epoch()).isEqualTo(2);
    disk.losePower(random);
    assertThat(start(T).fenceNanos()).isEqualTo(T);
  }

  @Test
  void theIdIsNeverZeroAndTheEpochNeverWraps() throws IOException {
    Fence.reset(disk, List.of(0L, 9L).iterator()::next);
    assertThat(Fence.read(disk).id()).isEqualTo(9);
    disk.replace("state", new StateFile(9, Integer.MAX_VALUE, false, null, T).encode());
    disk.replace("mark", new MarkFile(9, Integer.MAX_VALUE, T).encode());
    assertThatIOException().isThrownBy(() -> start(T)).withMessageContaining("every epoch");
  }

  @Test
  void eitherFileFromAnEarlierRunIsDamage() throws IOException {
    for (String file : List.of("mark", "state")) {
      Fence.reset(disk, random::nextLong);
      start(T);
      byte[] old = disk.read(file);
      start(T);
      start(T);
      disk.replace(file, old);
      assertThatIOException().isThrownBy(() -> start(T)).withMessageContaining("another run");
    }
  }

  @Test
  void noChainOfCrashesLowersTheFenceRepeatsAnEpochOrLooksLikeDamage() {
    int starts = 0;
    for (int seed = 0; seed < 2000; seed++) {
      starts += liveThroughCrashes(seed);
    }
    assertThat(starts).isGreaterThan(20_000);
  }

  private static int liveThroughCrashes(int seed) {
    Random dice = new Random(seed);
    FakeDisk medium = new FakeDisk();
    medium.showsBootId = seed % 8 != 0;
    long verdict = Long.MIN_VALUE;
    long id = 0;
    int epoch = 0;
    int starts = 0;
    for (int life = 0; life < 30; life++) {
      medium.stepsToLive = dice.nextInt(30);
      medium.full = false;
      long now = T + dice.nextLong(-20 * SECOND, 20 * SECOND) + life * 5L * SECOND;
      try {
        if (dice.nextInt(10) == 0) {
          int next = Fence.startClient(medium, dice::nextLong).epoch();
          assertThat(next).as("seed %s", seed).isGreaterThan(epoch);
          epoch = next;
        }
        Fence fence = Fence.startServer(medium, dice::nextLong, now, EPSILON);
        starts++;
        assertThat(fence.fenceNanos()).as("seed %s", seed).isGreaterThanOrEqualTo(verdict);
        assertThat(fence.epoch()).as("seed %s", seed).isGreaterThan(epoch);
        assertThat(id).as("seed %s", seed).isIn(0L, fence.id());
        epoch = fence.epoch();
        id = fence.id();
        for (int step = dice.nextInt(8); step > 0; step--) {
          now += dice.nextLong(3 * SECOND);
          if (dice.nextBoolean()) {
            medium.full = dice.nextInt(10) == 0;
            fence.renew(now);
          }
          long born = now + dice.nextLong(-EPSILON, EPSILON);
          if (fence.tryRaise(born)) {
            verdict = Math.max(verdict, born);
          }
        }
        if (dice.nextBoolean()) {
          fence.stop();
        }
      } catch (FakeDisk.Killed expected) {
        // The next life finds whatever this one left.
      } catch (IOException e) {
        assertThat(e).as("seed %s", seed).hasMessage("No space left on device");
      }
      if (dice.nextInt(3) == 0) {
        medium.losePower(dice);
      }
    }
    return starts;
  }

  @Test
  void everyChangeToOneByteAndEveryOtherLengthIsDamage() throws IOException {
    Fence fence = start(T);
    assertThat(fence.tryRaise(T)).isTrue();
    for (boolean stopped : new boolean[] {false, true}) {
      if (stopped) {
        fence.stop();
      }
      for (String file : List.of("state", "mark")) {
        byte[] good = disk.read(file);
        for (int at = 0; at < good.length; at++) {
          for (int flip = 1; flip < 256; flip++) {
            byte[] bad = good.clone();
            bad[at] = (byte) (bad[at] ^ flip);
            assertDamaged(file, bad);
          }
          assertDamaged(file, Arrays.copyOf(good, at));
        }
        assertDamaged(file, Arrays.copyOf(good, good.length + 1));
        disk.files.put(file, good);
      }
    }
    assertThat(start(T).fenceNanos()).isEqualTo(T);
  }

  @Test
  void anyValuesRoundTripAndAnyScribbleIsDamage() throws IOException {
    for (int run = 0; run < 5000; run++) {
      long id = random.nextLong() | 1;
      int epoch = 1 + random.nextInt(Integer.MAX_VALUE);
      StateFile state = new StateFile(id, epoch, true, disk.bootId(), random.nextLong());
      MarkFile mark = new MarkFile(id, epoch, random.nextLong());
      disk.replace("state", state.encode());
      disk.replace("mark", mark.encode());
      assertThat(Fence.read(disk))
          .isEqualTo(new StoredState(1, id, epoch, true, mark.markNanos(), state.leaseNanos()));

      String file = random.nextBoolean() ? "state" : "mark";
      byte[] bad = disk.read(file);
      boolean zeros = random.nextBoolean();
      for (int at = random.nextInt(bad.length), n = random.nextInt(80); n > 0; n--, at++) {
        bad[at % bad.length] = zeros ? 0 : (byte) random.nextInt();
      }
      if (!Arrays.equals(bad, disk.read(file))) {
        assertDamaged(file, bad);
      }
    }
  }

  private void assertDamaged(String file, byte[] content) {
    disk.files.put(file, content);
    try {
      throw new AssertionError(Arrays.toString(content) + " was read as " + Fence.read(disk));
    } catch (IOException e) {
      assertThat(e.getMessage()).contains("'" + file + "'", "`cmsc state reset DIR`");
    }
  }
}
