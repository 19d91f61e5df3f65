package io.cmsc.verification.chaos;

import static com.google.common.base.Preconditions.checkState;

import com.google.common.base.Splitter;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Starts child processes, keeps their files in one directory, and leaves none of them running. */
final class Fleet implements AutoCloseable {
  /** A server's run: its process and its journal. */
  record ServerRun(Child child, Journal journal) {}

  private final Path directory;
  private final List<Child> children = new ArrayList<>();
  private final List<Journal> journals = new ArrayList<>();
  private final List<Ledger> ledgers = new ArrayList<>();
  private final Thread hook = new Thread(this::killAll);
  private boolean killed;

  Fleet(Path directory) {
    this.directory = directory;
    Runtime.getRuntime().addShutdownHook(hook);
  }

  /** Starts a {@link ServerNode}, without waiting for its greeting. */
  ServerRun startServer(List<String> settings, Map<String, String> environment) throws IOException {
    Journal journal = new Journal(directory, journals.size() + 1);
    journals.add(journal);
    return new ServerRun(start(ServerNode.class, journal.run(), settings, environment), journal);
  }

  /** Starts a {@link ClientNode}, without waiting for its greeting. */
  Child startClient(List<String> settings, Map<String, String> environment) throws IOException {
    Ledger ledger = new Ledger(directory, ledgers.size() + 1);
    ledgers.add(ledger);
    return start(ClientNode.class, ledger.run(), settings, environment);
  }

  private synchronized Child start(
      Class<?> main, int run, List<String> settings, Map<String, String> environment)
      throws IOException {
    checkState(!killed, "The fleet has been stopped");
    List<String> command =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-ea",
                "-Xmx256m",
                "-XX:+ExitOnOutOfMemoryError",
                "-XX:+DisplayVMOutputToStderr",
                "-XX:+UseSerialGC",
                "-XX:MarkSweepDeadRatio=0",
                // These are short lives, and a killed one would leave its statistics file behind.
                "-XX:TieredStopAtLevel=1",
                "-XX:-UsePerfData",
                "-cp",
                classPath(),
                main.getName(),
                "directory=" + directory,
                "run=" + run));
    command.addAll(settings);
    String name = (main == ServerNode.class ? "server-" : "client-") + run;
    Path log = directory.resolve(name + ".log");
    ProcessBuilder builder = new ProcessBuilder(command).redirectError(log.toFile());
    builder.environment().putAll(environment);
    Child child = new Child(name, builder.start(), log);
    children.add(child);
    return child;
  }

  /** Without OpenCensus, which other tests need, and which gRPC would add to every call. */
  private static String classPath() {
    return Splitter.on(File.pathSeparator)
        .splitToStream(System.getProperty("java.class.path"))
        .filter(entry -> !new File(entry).getName().contains("census"))
        .collect(Collectors.joining(File.pathSeparator));
  }

  /** How many calls have been made so far. */
  long calls() {
    return ledgers.stream().mapToLong(Ledger::size).sum();
  }

  /** Kills every process, and audits them all. */
  Audit audit() {
    killAll();
    return new Audit(journals, ledgers);
  }

  private synchronized void killAll() {
    killed = true;
    children.forEach(Child::kill);
  }

  @Override
  public void close() {
    killAll();
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException exiting) {
      // The hook is running, and will find nothing left to do.
    }
  }
}
