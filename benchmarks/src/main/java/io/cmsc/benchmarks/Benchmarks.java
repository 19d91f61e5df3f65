package io.cmsc.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The benchmarks' command line. */
@Command(
    name = "benchmarks/run",
    description = "Measures CMSC, grpc-netty and bare UDP on this machine, which should be idle.")
public final class Benchmarks implements Callable<Integer> {
  enum Part {
    LATENCY,
    THROUGHPUT,
    CONNECT,
    STREAM,
    SCALING,
    FIRST_CALL,
    LOSS,
    FOOTPRINT,
    IDLE
  }

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Show this help.")
  boolean help;

  @Option(
      names = "--quick",
      description = "Fewer and shorter runs, of the first four parts unless --only names others.")
  boolean quick;

  @Option(names = "--only", split = ",", description = "Some of: ${COMPLETION-CANDIDATES}.")
  Set<Part> only = EnumSet.noneOf(Part.class);

  @Option(names = "--out", description = "The folder for results.md and chart.svg.")
  Path out = Path.of(System.getProperty("cmsc.root", "."), "benchmarks", "target", "results");

  @Option(names = "--jvm", description = "A further flag for every measured JVM.")
  List<String> flags = new ArrayList<>();

  public static void main(String[] args) {
    System.exit(
        new CommandLine(new Benchmarks()).setCaseInsensitiveEnumValuesAllowed(true).execute(args));
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    Files.createDirectories(out);
    Path directory = Files.createTempDirectory("cmsc-benchmarks");
    Report report = new Report();
    try {
      Stacks.prepare(directory);
      List<String> all =
          new ArrayList<>(List.of("-Xms1g", "-Xmx1g", "-XX:+UseParallelGC", "-XX:+AlwaysPreTouch"));
      all.addAll(flags);
      run(new Plan(directory, all, quick, quick ? 5 : 17, quick ? 0.25 : 1), report);
    } finally {
      MoreFiles.deleteRecursively(directory, RecursiveDeleteOption.ALLOW_INSECURE);
    }
    Files.writeString(out.resolve("results.md"), report.markdown());
    Files.writeString(out.resolve("chart.svg"), Chart.svg(report.againstGrpc));
    System.out.write(report.markdown().getBytes(UTF_8));
    System.out.flush();
    System.err.println("Wrote results.md and chart.svg in " + out);
    return 0;
  }

  private void run(Plan plan, Report report) throws IOException, InterruptedException {
    Set<Part> parts =
        !only.isEmpty()
            ? EnumSet.copyOf(only)
            : quick ? EnumSet.range(Part.LATENCY, Part.STREAM) : EnumSet.allOf(Part.class);
    try (Comparisons loopback = new Comparisons(plan, report)) {
      for (Part part : parts) {
        System.err.println(part);
        if (part.compareTo(Part.SCALING) > 0) {
          loopback.close();
        }
        switch (part) {
          case LATENCY -> loopback.latency();
          case THROUGHPUT -> loopback.throughput();
          case CONNECT -> loopback.connect();
          case STREAM -> loopback.stream();
          case SCALING -> loopback.scaling();
          case FIRST_CALL -> Links.firstCall(plan, report);
          case LOSS -> Links.loss(plan, report);
          case FOOTPRINT -> Footprint.measure(plan, report);
          case IDLE -> Idle.measure(plan, report);
        }
      }
    }
  }
}
