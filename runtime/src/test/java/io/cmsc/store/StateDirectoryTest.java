package io.cmsc.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
class StateDirectoryTest {
  private static final long T = 1_800_000_000_000_000_000L;
  private static final List<String> FILES = List.of("lock", "state", "mark");

  /** Changes both halves of the mark, so that a mixture of two marks is no multiple of it. */
  private static final long STEP = (1L << 32) + 1;

  private final AtomicLong clock = new AtomicLong(T);
  @TempDir Path temp;
  private Path dir;

  @BeforeEach
  void nameTheDirectory() {
    dir = temp.resolve("a/b");
  }

  private StateDirectory open() throws IOException {
    return StateDirectory.openServer(dir, clock::get, 100_000_000);
  }

  @Test
  void keepsItsIdAndMarkAndRaisesItsEpoch() throws IOException {
    StateDirectory first = open();
    assertThat(first.mark().tryRaise(T + 5)).isTrue();
    first.close();
    first.close();
    assertThat(first.mark().tryRaise(T)).isFalse();
    try (StateDirectory client = StateDirectory.openClient(dir)) {
      assertThat(client.epoch()).isEqualTo(2);
    }
    try (StateDirectory third = open()) {
      assertThat(third.id()).isEqualTo(first.id());
      assertThat(third.epoch()).isEqualTo(3);
      assertThat(third.mark().fenceNanos()).isEqualTo(T + 5);
    }
  }

  @Test
  void theLeaseFollowsAJumpOfTheClock() throws Exception {
    long later = T + 3_600_000_000_000L;
    try (StateDirectory state = open()) {
      assertThat(state.mark().tryRaise(later)).isFalse();
      clock.set(later);
      Logs.await(() -> state.mark().tryRaise(later));
      assertThat(StateDirectory.inspect(dir).leaseNanos()).isEqualTo(later + 3_100_000_000L);
    }
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void theLockSurvivesInterruptsInspectionAndFailedOpens() throws Exception {
    Thread.currentThread().interrupt();
    try (StateDirectory state = open()) {
      Path alias = Files.createSymbolicLink(temp.resolve("alias"), dir);
      assertThatIOException()
          .isThrownBy(() -> StateDirectory.openClient(alias))
          .withMessageContainingAll("locked", "this process");
      assertThatIOException()
          .isThrownBy(() -> StateDirectory.reset(dir))
          .withMessageContaining("locked");
      assertThat(state.mark().tryRaise(T)).isTrue();
      assertThat(StateDirectory.inspect(dir))
          .isEqualTo(new StoredState(1, state.id(), 1, true, T, T + 3_100_000_000L));
      assertThat(Thread.interrupted()).isTrue();

      Process other = spawn();
      try {
        assertThat(other.inputReader(UTF_8).readLine()).contains("locked", "another process");
      } finally {
        other.destroyForcibly().waitFor();
      }
      Thread.currentThread().interrupt();
    }
    assertThat(Thread.interrupted()).isTrue();
    assertThat(StateDirectory.inspect(dir).running()).isFalse();
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void killNineLeavesAWholeMarkAtOrAboveEveryVerdict() throws Exception {
    for (int round = 1; round <= 3; round++) {
      Process server = spawn();
      long reported;
      try {
        BufferedReader out = server.inputReader(UTF_8);
        reported = Long.parseLong(out.readLine());
        assertThatIOException().isThrownBy(this::open).withMessageContaining("another process");
      } finally {
        server.destroyForcibly().waitFor();
      }
      StoredState found = StateDirectory.inspect(dir);
      assertThat(found.running()).isTrue();
      assertThat(found.epoch()).isEqualTo(round);
      assertThat(found.fenceNanos()).isBetween(reported, found.leaseNanos() - 1);
      assertThat(found.fenceNanos() % STEP).isZero();
    }
    long fence = StateDirectory.inspect(dir).fenceNanos();
    try (StateDirectory state = open()) {
      assertThat(state.mark().fenceNanos()).isEqualTo(fence);
    }
  }

  private Process spawn() throws IOException {
    return new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-XX:TieredStopAtLevel=1",
            "-cp",
            System.getProperty("java.class.path"),
            Raiser.class.getName(),
            dir.toString())
        .redirectError(ProcessBuilder.Redirect.DISCARD)
        .start();
  }

  /** Raises the mark as fast as it can, to be killed in the act. */
  static final class Raiser {
    public static void main(String[] args) throws InterruptedException {
      try {
        Mark mark = StateDirectory.openServer(Path.of(args[0]), () -> 0, Long.MAX_VALUE).mark();
        long born = Math.max(0, mark.fenceNanos());
        for (int i = 0; i < 500_000_000 && mark.tryRaise(born + STEP); i++) {
          born += STEP;
          if (i == 1000) {
            System.out.println(born);
          }
        }
        Thread.sleep(60_000);
      } catch (IOException e) {
        System.out.println(e.getMessage());
      }
    }

    private Raiser() {}
  }

  @Test
  void aMissingFileIsDamageUntilReset() throws IOException {
    for (String file : FILES) {
      long id;
      try (StateDirectory state = open()) {
        id = state.id();
        assertThat(state.mark().tryRaise(T)).isTrue();
      }
      Files.delete(dir.resolve(file));
      for (int attempt = 0; attempt < 2; attempt++) {
        assertThatIOException()
            .isThrownBy(this::open)
            .withMessageContainingAll("'" + file + "' is missing", "cmsc state reset " + dir);
      }
      assertThatIOException()
          .isThrownBy(() -> StateDirectory.inspect(dir))
          .withMessageContaining("is missing");
      long fresh = StateDirectory.reset(dir).id();
      try (StateDirectory state = open()) {
        assertThat(state.id()).isEqualTo(fresh).isNotEqualTo(id);
        assertThat(state.mark().fenceNanos()).isEqualTo(Long.MIN_VALUE);
      }
    }
  }

  @Test
  void aNewerFormatIsRefusedAndLeftAlone() throws IOException {
    open().close();
    byte[] state = Files.readAllBytes(dir.resolve("state"));
    state[11] = 2;
    Files.write(dir.resolve("state"), state);
    assertThatIOException()
        .isThrownBy(this::open)
        .withMessageContainingAll("format version 2", "newer release");
    assertThat(dir.resolve("state")).hasBinaryContent(state);
  }

  @Test
  void whatACrashInCreationLeavesIsNotDamage() throws IOException {
    Files.createDirectories(dir);
    Files.createFile(dir.resolve("lock"));
    Files.writeString(dir.resolve("state.new"), "CMSC");
    try (StateDirectory state = open()) {
      assertThat(state.epoch()).isEqualTo(1);
    }
  }

  @Test
  void anUnwritableDirectoryIsNamedAndLeftUnlocked() throws IOException {
    // Permissions would not stop root.
    Path obstacle = Files.createDirectories(dir.resolve("state.new/x"));
    assertThatIOException().isThrownBy(this::open).withMessageContaining("Cannot write to state");
    Files.delete(obstacle);
    open().close();
    assertThatIOException()
        .isThrownBy(() -> StateDirectory.openClient(dir.resolve("state")))
        .withMessageContainingAll("Cannot write to state directory", "a file is in the way");
  }

  @Test
  void aServerThatHasLostItsLockFileStopsWriting() throws Exception {
    try (Logs logs = new Logs(StateDirectory.class, dir);
        StateDirectory old = open()) {
      Files.delete(dir.resolve("lock"));
      long fresh = StateDirectory.reset(dir).id();
      clock.addAndGet(60_000_000_000L);
      Logs.await(() -> !logs.warnings.isEmpty());
      assertThat(old.mark().tryRaise(clock.get())).isFalse();
      assertThat(StateDirectory.inspect(dir).id()).isEqualTo(fresh);
    }
  }

  @Test
  void inspectAndResetLeaveOtherDirectoriesAlone() {
    for (Path other : List.of(dir, temp)) {
      assertThatIOException()
          .isThrownBy(() -> StateDirectory.inspect(other))
          .withMessageContaining("not a state directory");
      assertThatIOException()
          .isThrownBy(() -> StateDirectory.reset(other))
          .withMessageContaining("not a state directory");
    }
    assertThat(temp).isEmptyDirectory();
  }

  @Test
  void formatVersionOneAlwaysOpens() throws IOException {
    assertFixtureOpens("stopped", 1_700_000_000_123_456_789L);
    assertFixtureOpens("crashed", 1_700_000_003_000_000_000L);

    // The fixture's boot id is the fake disk's first.
    FakeDisk sameBoot = new FakeDisk();
    sameBoot.replace("state", fixture("crashed", "state"));
    sameBoot.replace("mark", fixture("crashed", "mark"));
    assertThat(Fence.read(sameBoot).fenceNanos()).isEqualTo(1_700_000_000_123_456_789L);
  }

  private void assertFixtureOpens(String name, long fence) throws IOException {
    dir = Files.createDirectory(temp.resolve(name));
    for (String file : FILES) {
      Files.write(dir.resolve(file), fixture(name, file));
    }
    try (StateDirectory state = open()) {
      assertThat(state.id()).isEqualTo(0x0123456789abcdefL);
      assertThat(state.epoch()).isEqualTo(8);
      assertThat(state.mark().fenceNanos()).isEqualTo(fence);
    }
  }

  private static byte[] fixture(String name, String file) throws IOException {
    try (InputStream in = StateDirectoryTest.class.getResourceAsStream("v1/" + name + "/" + file)) {
      return in.readAllBytes();
    }
  }
}
