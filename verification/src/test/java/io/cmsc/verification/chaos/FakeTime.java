package io.cmsc.verification.chaos;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

/** A child process's host clock, made wrong by libfaketime. The machine's own is never set. */
final class FakeTime {
  private static final String LIBRARY = "faketime/libfaketimeMT.so.1";

  private final Path file;
  private final Path library;

  FakeTime(Path file, int seconds) throws IOException {
    this.file = file;
    this.library = library();
    set(seconds);
  }

  private static Path library() throws IOException {
    Optional<Path> found = Optional.empty();
    for (String root : List.of("/usr/lib", "/usr/lib64", "/usr/local/lib")) {
      if (found.isEmpty() && Files.isDirectory(Path.of(root))) {
        try (Stream<Path> folders = Files.list(Path.of(root))) {
          found =
              Stream.concat(Stream.of(Path.of(root)), folders)
                  .map(folder -> folder.resolve(LIBRARY))
                  .filter(Files::exists)
                  .findFirst();
        }
      }
    }
    if ("true".equals(System.getenv("CI"))) {
      assertThat(found).as("libfaketime, which CI must provide").isPresent();
    }
    assumeTrue(found.isPresent(), "libfaketime is not installed");
    return found.get();
  }

  Map<String, String> environment() {
    return Map.of(
        "LD_PRELOAD", library.toString(),
        "FAKETIME_TIMESTAMP_FILE", file.toString(),
        "FAKETIME_CACHE_DURATION", "1",
        "FAKETIME_DONT_FAKE_MONOTONIC", "1",
        "FAKETIME_FORCE_MONOTONIC_FIX", "0");
  }

  /** Removes the shared memory that the library leaves behind in a child that was killed. */
  static void cleanUpAfter(Child killed) throws IOException {
    Files.deleteIfExists(Path.of("/dev/shm/faketime_shm_" + killed.pid()));
    Files.deleteIfExists(Path.of("/dev/shm/sem.faketime_sem_" + killed.pid()));
  }

  /** Sets how far ahead the clock is. The process notices within two seconds. */
  void set(int seconds) throws IOException {
    Path draft = file.resolveSibling(file.getFileName() + ".new");
    Files.writeString(draft, String.format(Locale.ROOT, "%+d\n", seconds));
    Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
  }

  /** Waits until the child's host clock is seen to be that far ahead. */
  static void await(Child child, int seconds) throws InterruptedException {
    BooleanSupplier seen =
        () -> {
          long before = System.currentTimeMillis();
          long read = child.ask("wall", "millis") - 1000L * seconds;
          return before <= read && read <= System.currentTimeMillis();
        };
    assertThat(Waiting.until(Waiting.PATIENCE, seen)).as("a clock at %+d s", seconds).isTrue();
  }
}
