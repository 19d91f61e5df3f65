package io.cmsc.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class Jdk25Test {
  @Test
  void callsAndStreamsRunOnVirtualThreads(@TempDir Path scratch) throws Exception {
    Optional<Path> jdk = jdk25();
    assumeTrue(jdk.isPresent() || System.getenv("CI") != null, "no JDK 25: set JDK25_HOME");
    assertThat(jdk).as("a JDK 25, at JDK25_HOME or beside this one").isPresent();
    assertThat(Jvm.run(jdk.get(), scratch, "src/test/resources/VirtualThreads.java"))
        .containsExactly(
            "Java 25",
            "500 right replies from 500 runs",
            "1000 streamed in order",
            "0 handlers on platform threads");
  }

  private static Optional<Path> jdk25() throws IOException {
    String home = System.getenv("JDK25_HOME");
    if (home != null) {
      return Optional.of(Path.of(home));
    }
    try (Stream<Path> siblings = Files.list(Jvm.CURRENT.getParent())) {
      for (Path each : siblings.sorted().toList()) {
        Path release = each.resolve("release");
        if (Files.isRegularFile(release)
            && Files.readString(release).contains("JAVA_VERSION=\"25")
            && Files.exists(each.resolve("bin/javac"))) {
          return Optional.of(each);
        }
      }
    }
    return Optional.empty();
  }
}
