package io.cmsc.benchmarks;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** A server's JVM and a client's. */
final class Pair implements AutoCloseable {
  private static final double SLICE_SECONDS = 0.3;

  final Jvm server;
  final Jvm client;

  Pair(Jvm server, Jvm client) {
    this.server = server;
    this.client = client;
  }

  static Pair start(Path directory, List<String> flags) throws IOException {
    return new Pair(new Jvm(directory, List.of(), flags), new Jvm(directory, List.of(), flags));
  }

  /** Starts a server, and channels to it that have each made one call. */
  void open(Setup setup, int channels) throws IOException {
    client.ask("connect", setup, serve(setup, 0), channels);
  }

  int serve(Setup setup, int relayPort) throws IOException {
    return (int) server.ask("serve", setup, relayPort).get("port");
  }

  /** Runs a workload, and adds the processor time of both JVMs to its figures. */
  Figures run(String workload, long size, double seconds) throws IOException {
    double before = cpuSeconds();
    Figures figures = client.ask("run", workload, size, (long) (seconds * 1e9));
    figures.values().put("cpu", cpuSeconds() - before);
    return figures;
  }

  /** Runs a workload until the compilers of both JVMs have all but stopped, or the time is up. */
  void warmUp(String workload, long size, double mostSeconds) throws IOException {
    int quietSlices = 0;
    for (double spent = 0; spent < mostSeconds && quietSlices < 2; spent += SLICE_SECONDS) {
      double before = compilingSeconds();
      run(workload, size, SLICE_SECONDS);
      quietSlices = compilingSeconds() - before < 0.03 * SLICE_SECONDS ? quietSlices + 1 : 0;
    }
  }

  private double compilingSeconds() throws IOException {
    return server.ask("cpu").get("jit") + client.ask("cpu").get("jit");
  }

  double cpuSeconds() throws IOException {
    return server.ask("cpu").get("cpu") + client.ask("cpu").get("cpu");
  }

  /** Closes the channels and the server, and keeps the JVMs. */
  void reset() throws IOException {
    client.ask("close");
    server.ask("close");
  }

  @Override
  public void close() throws IOException {
    try {
      client.close();
    } finally {
      server.close();
    }
  }
}
