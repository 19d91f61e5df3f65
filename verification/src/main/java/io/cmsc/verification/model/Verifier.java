package io.cmsc.verification.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import com.google.common.io.Resources;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One model, which Spin and gcc have compiled into a program that searches its states. */
final class Verifier {
  private static final String SETTING_PREFIX = "MODEL_";
  private static final String VIOLATED = "violated: ";
  private static final int TIME_LIMIT_MINUTES = 10;
  private static final Pattern STATES = Pattern.compile("(\\d+) states, stored");

  /**
   * What a search found.
   *
   * @param violated null if every reachable state was visited and every property held
   * @param trace the steps of a shortest counter-example
   */
  record Result(long states, @Nullable String violated, List<String> trace) {}

  private final String model;
  private final String source;
  private final Path folder;

  private Verifier(String model, String source, Path folder) {
    this.model = model;
    this.source = source;
    this.folder = folder;
  }

  /** The programs that are needed and are not on the PATH. */
  static List<String> missingTools() {
    List<String> path =
        Splitter.on(File.pathSeparator).splitToList(System.getenv().getOrDefault("PATH", ""));
    return Stream.of("spin", "gcc")
        .filter(tool -> path.stream().noneMatch(dir -> Files.isExecutable(Path.of(dir, tool))))
        .toList();
  }

  static Verifier compile(String model, Path scratch) throws IOException, InterruptedException {
    Path folder = Files.createDirectory(scratch.resolve(model));
    Verifier verifier = new Verifier(model, resource(model), folder);
    Files.writeString(folder.resolve(model + ".pml"), verifier.source);
    Files.writeString(folder.resolve("common.pml"), resource("common"));
    verifier.run(Map.of(), "spin", "-a", model + ".pml");
    // Breadth first, for shortest counter-examples. Whole states are stored: nothing is sampled.
    verifier.run(
        Map.of(),
        "gcc",
        "-w",
        "-O1",
        "-DBFS",
        "-DSAFETY",
        "-DNOREDUCE",
        "-DMEMLIM=1024",
        "-opan",
        "pan.c");
    return verifier;
  }

  /** Searches for a violation of {@code only}, or of any property if that is null. */
  Result search(List<String> settings, @Nullable String only)
      throws IOException, InterruptedException {
    Map<String, String> variables = new HashMap<>();
    if (only != null) {
      variables.put(SETTING_PREFIX + "PROPERTY", only);
    }
    for (String setting : settings) {
      if (!source.contains("SETTING(" + setting + ")")) {
        throw new IOException(model + ".pml has no setting " + setting);
      }
      variables.put(SETTING_PREFIX + setting, "1");
    }
    String pan = folder.resolve("pan").toString();
    // -w sizes the hash table, which changes only the speed. The default takes long to clear.
    String report = run(variables, pan, only == null ? "-w20" : "-w16");
    Matcher states = STATES.matcher(report);
    if (states.find()) {
      long count = Long.parseLong(states.group(1));
      if (isCleanAndComplete(report)) {
        return new Result(count, null, List.of());
      }
      if (report.contains("assertion violated")) {
        List<String> lines = run(variables, pan, "-w10", "-r", "-S").lines().toList();
        for (int at = 0; at < lines.size(); at++) {
          if (lines.get(at).startsWith(VIOLATED)) {
            String property = lines.get(at).substring(VIOLATED.length());
            return new Result(count, property, lines.subList(0, at));
          }
        }
      }
    }
    throw new IOException("The search of " + model + " " + settings + " did not end:\n" + report);
  }

  /** A search that runs out of memory or depth also reports no errors. */
  static boolean isCleanAndComplete(String report) {
    return report.contains("errors: 0")
        && Stream.of("Search not completed", "too small", "out of memory", "MEMLIM bound")
            .noneMatch(report::contains);
  }

  private String run(Map<String, String> variables, String... command)
      throws IOException, InterruptedException {
    Path output = folder.resolve("output");
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(output.toFile());
    builder.environment().keySet().removeIf(name -> name.startsWith(SETTING_PREFIX));
    builder.environment().putAll(variables);
    Process process = builder.start();
    try {
      if (!process.waitFor(TIME_LIMIT_MINUTES, TimeUnit.MINUTES)) {
        throw new IOException(command[0] + " took more than " + TIME_LIMIT_MINUTES + " minutes");
      }
    } finally {
      process.destroyForcibly();
    }
    String text = new String(Files.readAllBytes(output), UTF_8);
    if (process.exitValue() != 0) {
      throw new IOException(String.join(" ", command) + " failed:\n" + text);
    }
    return text;
  }

  private static String resource(String model) throws IOException {
    return Resources.toString(
        Resources.getResource(Verifier.class, "/model/" + model + ".pml"), UTF_8);
  }
}
