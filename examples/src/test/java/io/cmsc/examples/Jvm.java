package io.cmsc.examples;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Runs a program to its end in another JVM, as a user would, with the tests' class path. */
final class Jvm {
  static final Path CURRENT = Path.of(System.getProperty("java.home"));

  private Jvm() {}

  /** Returns the lines of standard output. {@code scratch} is also on the class path. */
  static List<String> run(Path javaHome, Path scratch, String program) throws Exception {
    List<String> command = new ArrayList<>();
    command.add(javaHome.resolve("bin/java").toString());
    command.addAll(List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp"));
    command.add(scratch + File.pathSeparator + System.getProperty("java.class.path"));
    command.add(program);
    Path out = scratch.resolve("out.txt");
    Path err = scratch.resolve("err.txt");
    Process process =
        new ProcessBuilder(command)
            .redirectOutput(out.toFile())
            .redirectError(err.toFile())
            .start();
    try {
      assertThat(process.waitFor(120, SECONDS)).as("%s ends", program).isTrue();
      assertThat(process.exitValue()).as(Files.readString(err)).isZero();
      return Files.readAllLines(out);
    } finally {
      process.destroyForcibly();
    }
  }
}
