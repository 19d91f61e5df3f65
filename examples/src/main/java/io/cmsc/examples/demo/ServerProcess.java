package io.cmsc.examples.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cmsc.examples.ledger.LedgerServer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A {@link LedgerServer} in a JVM of its own, on a free port of loopback. */
final class ServerProcess implements AutoCloseable {
  private final Process process;
  private final Thread reaper;
  private final int port;

  /** Returns once the server is ready. */
  ServerProcess(List<String> options) throws IOException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"));
    command.addAll(List.of("-cp", System.getProperty("java.class.path")));
    command.addAll(List.of(LedgerServer.class.getName(), "--listen=127.0.0.1:0"));
    command.addAll(options);
    process = new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT).start();
    reaper = new Thread(process::destroyForcibly);
    Runtime.getRuntime().addShutdownHook(reaper);
    // The JVM itself may print first, if its environment asks it to.
    String ready =
        process
            .inputReader(UTF_8)
            .lines()
            .filter(line -> line.startsWith(LedgerServer.READY))
            .findFirst()
            .orElseThrow(() -> new IOException("the ledger's server did not start"));
    port = Integer.parseInt(ready.substring(LedgerServer.READY.length()));
  }

  int port() {
    return port;
  }

  /** Ends the process as {@code kill -9} does, and waits until it has gone. */
  void kill() {
    process.destroyForcibly().onExit().join();
  }

  @Override
  public void close() {
    kill();
    Runtime.getRuntime().removeShutdownHook(reaper);
  }
}
