package io.cmsc.verification.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.File;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** The {@code fuzz} command. */
@Command(
    name = "fuzz",
    mixinStandardHelpOptions = true,
    description = "Fuzzes the parsers and the endpoints with Jazzer, one target at a time.",
    exitCodeListHeading = "Exit codes:%n",
    exitCodeList = {
      "0:Nothing was found.",
      "1:An input broke a target.",
      "2:Bad usage, or Jazzer could not be run."
    })
public final class FuzzCommand implements Callable<Integer> {
  private static final int GRACE_SECONDS = 120;

  @Spec private @Nullable CommandSpec spec;

  @Parameters(
      arity = "0..1",
      paramLabel = "TARGET",
      description = "datagram, server, client, blocks, ntp, keys or state; all unless given.")
  private @Nullable String only;

  @Option(names = "--seconds", paramLabel = "N", description = "For each target; 120 unless set.")
  private int seconds = 120;

  @Option(
      names = "--dir",
      paramLabel = "DIR",
      description = "Where corpora, logs and findings are kept; target/fuzz unless set.")
  private Path directory = Path.of("target", "fuzz");

  @Option(names = "--replay", paramLabel = "FILE", description = "Run TARGET on this one input.")
  private @Nullable Path replay;

  @Override
  public Integer call() throws IOException, InterruptedException {
    CommandLine line = requireNonNull(spec).commandLine();
    List<FuzzTarget> targets =
        Stream.of(FuzzTarget.values()).filter(t -> only == null || t.label().equals(only)).toList();
    if (targets.isEmpty()) {
      throw new ParameterException(line, "There is no target called '" + only + "'");
    }
    if (seconds < 1) {
      throw new ParameterException(line, "--seconds must be at least 1, not " + seconds);
    }
    if (replay != null) {
      if (only == null || !Files.isRegularFile(replay)) {
        throw new ParameterException(line, "--replay needs a TARGET and a file that exists");
      }
      return replay(targets.get(0), Files.readAllBytes(replay), line.getOut());
    }
    int worst = 0;
    for (FuzzTarget target : targets) {
      worst = Math.max(worst, fuzz(target, line.getOut()));
      line.getOut().flush();
    }
    return worst;
  }

  private static int replay(FuzzTarget target, byte[] input, PrintWriter out) throws IOException {
    try {
      target.run(input);
      out.println(target.label() + ": the input passes");
      return 0;
    } catch (RuntimeException | AssertionError e) {
      e.printStackTrace(out);
      return 1;
    } finally {
      out.flush();
    }
  }

  private int fuzz(FuzzTarget target, PrintWriter out) throws IOException, InterruptedException {
    Path home = directory.resolve(target.label()).toAbsolutePath();
    Path corpus = Files.createDirectories(home.resolve("corpus"));
    List<byte[]> seeds = target.seeds();
    for (int i = 0; i < seeds.size(); i++) {
      Files.write(corpus.resolve("seed-" + i), seeds.get(i));
    }
    Path log = home.resolve("log");
    int exitCode = runJazzer(target, home, corpus, log);
    List<String> lines = new String(Files.readAllBytes(log), UTF_8).lines().toList();
    Optional<String> finding = after(lines, "Test unit written to ");
    Optional<String> done = after(lines, "Done ");
    if (finding.isPresent()) {
      out.printf(
          "%s: FOUND %s%n  log: %s%n  replay: verification/run fuzz %1$s --replay %s%n",
          target.label(),
          after(lines, "== Java Exception: ").orElse("an input that hangs or exhausts memory"),
          log,
          finding.get());
      return 1;
    }
    if (exitCode != 0 || done.isEmpty()) {
      out.printf("%s: Jazzer stopped with exit code %d; see %s%n", target.label(), exitCode, log);
      return 2;
    }
    out.printf("%s: nothing found; %s%n", target.label(), done.get());
    return 0;
  }

  private int runJazzer(FuzzTarget target, Path home, Path corpus, Path log)
      throws IOException, InterruptedException {
    Process jazzer =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-ea",
                "-Xmx512m",
                "-XX:+UseSerialGC",
                "-XX:-OmitStackTraceInFastThrow",
                "-D" + JazzerEntry.TARGET_PROPERTY + "=" + target.name(),
                "-cp",
                System.getProperty("java.class.path"),
                "com.code_intelligence.jazzer.Jazzer",
                "--target_class=" + JazzerEntry.class.getName(),
                "--instrumentation_includes=io.cmsc.**",
                "--reproducer_path=" + home,
                "-artifact_prefix=" + home + File.separator,
                "-max_total_time=" + seconds,
                "-max_len=" + Datagrams.MAX_BODY_BYTES,
                "-timeout=60",
                corpus.toString())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    Thread hook = new Thread(jazzer::destroyForcibly);
    Runtime.getRuntime().addShutdownHook(hook);
    try {
      return jazzer.waitFor((long) seconds + GRACE_SECONDS, TimeUnit.SECONDS)
          ? jazzer.exitValue()
          : jazzer.destroyForcibly().waitFor();
    } finally {
      jazzer.destroyForcibly();
      Runtime.getRuntime().removeShutdownHook(hook);
    }
  }

  /** What follows the first {@code marker} in a log, to the end of its line. */
  private static Optional<String> after(List<String> lines, String marker) {
    return lines.stream()
        .filter(line -> line.contains(marker))
        .map(line -> line.substring(line.indexOf(marker) + marker.length()))
        .findFirst();
  }
}
