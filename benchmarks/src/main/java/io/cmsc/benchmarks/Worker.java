package io.cmsc.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.management.OperatingSystemMXBean;
import io.cmsc.CmscStats;
import io.cmsc.benchmarks.Setup.Option;
import io.cmsc.benchmarks.Setup.Transport;
import io.grpc.ManagedChannel;
import io.grpc.Server;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;
import java.lang.management.ThreadInfo;
import java.lang.management.ThreadMXBean;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/** A server's or a client's JVM. It answers each command on its input with a line of figures. */
public final class Worker {
  /** It warns, at length, of each stream that is cancelled in full flow. */
  private static final Logger NETTY_SERVER =
      Logger.getLogger("io.grpc.netty.shaded.io.grpc.netty.NettyServerHandler");

  private final Stacks stacks;
  private final List<ManagedChannel> channels = new ArrayList<>();
  private Setup setup = Setup.of(Transport.UDP);
  private int port;
  private @Nullable Server server;
  private @Nullable UdpEcho echo;

  private Worker(Stacks stacks) {
    this.stacks = stacks;
  }

  public static void main(String[] args) throws Exception {
    NETTY_SERVER.setLevel(Level.SEVERE);
    Worker worker = new Worker(new Stacks(Path.of(args[0])));
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line; (line = in.readLine()) != null; ) {
      System.out.println(worker.execute(line.split(" ", -1)));
    }
    System.exit(0);
  }

  private Map<String, Double> execute(String[] words) throws Exception {
    return switch (words[0]) {
      case "serve" -> serve(Setup.parse(words[1]), Integer.parseInt(words[2]));
      case "connect" ->
          connect(Setup.parse(words[1]), Integer.parseInt(words[2]), Integer.parseInt(words[3]));
      case "run" -> run(words[1], Long.parseLong(words[2]), Long.parseLong(words[3]));
      case "close" -> close();
      case "cpu" ->
          Map.of(
              "cpu",
              cpuSeconds(),
              "jit",
              ManagementFactory.getCompilationMXBean().getTotalCompilationTime() / 1e3);
      case "threads" -> Map.of("cpu", libraryCpuSeconds());
      case "memory" -> memory();
      default -> throw new IllegalArgumentException(words[0]);
    };
  }

  private Map<String, Double> serve(Setup how, int relayPort) throws Exception {
    if (how.transport() == Transport.UDP) {
      echo = new UdpEcho(how.has(Option.BUSY_POLL));
      return Map.of("port", (double) echo.serve());
    }
    server = stacks.server(how, relayPort);
    return Map.of("port", (double) server.getPort());
  }

  private Map<String, Double> connect(Setup how, int to, int count) throws Exception {
    setup = how;
    port = to;
    if (how.transport() == Transport.UDP) {
      echo = new UdpEcho(how.has(Option.BUSY_POLL));
      return Map.of();
    }
    for (int i = 0; i < count; i++) {
      channels.add(stacks.channel(how, to));
      Workloads.blockingCall(how, channels.get(i)).run();
    }
    return Map.of();
  }

  private Map<String, Double> run(String workload, long size, long nanos) throws Exception {
    return switch (workload) {
      case "latency" -> Workloads.oneAtATime(blockingCall(), nanos);
      case "connect" ->
          Workloads.oneAtATime(
              Workloads.connectAndCall(setup, () -> stacks.channel(setup, port)), nanos);
      case "first" -> firstCalls(nanos);
      case "flight" -> Workloads.inFlight(channels, (int) size, nanos, Long.MAX_VALUE);
      case "count" -> Workloads.inFlight(channels, 64, nanos, size);
      case "rate" -> Workloads.atRate(channels.get(0), (int) size, nanos);
      case "stream" -> Workloads.stream(channels.get(0), (int) size, nanos);
      default -> throw new IllegalArgumentException(workload);
    };
  }

  private Workloads.Operation blockingCall() {
    UdpEcho udp = echo;
    InetSocketAddress address = new InetSocketAddress(InetAddress.getLoopbackAddress(), port);
    return udp != null ? () -> udp.call(address) : Workloads.blockingCall(setup, channels.get(0));
  }

  /** Times the making of a channel and its first call. */
  private Map<String, Double> firstCalls(long nanos) throws Exception {
    Histogram times = new Histogram(3);
    long start = System.nanoTime();
    while (System.nanoTime() - start < nanos) {
      long before = System.nanoTime();
      ManagedChannel channel = stacks.channel(setup, port);
      Workloads.blockingCall(setup, channel).run();
      times.recordValue(System.nanoTime() - before);
      Workloads.close(channel);
    }
    return Workloads.result(times, start);
  }

  private Map<String, Double> close() throws Exception {
    for (ManagedChannel channel : channels) {
      Workloads.close(channel);
    }
    channels.clear();
    if (server != null && !server.shutdownNow().awaitTermination(20, TimeUnit.SECONDS)) {
      throw new IllegalStateException("A server did not terminate");
    }
    if (echo != null) {
      echo.close();
    }
    server = null;
    echo = null;
    return Map.of();
  }

  private static double cpuSeconds() {
    return ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getProcessCpuTime()
        / 1e9;
  }

  /** The processor time of the live threads that cmsc and gRPC have started. */
  private static double libraryCpuSeconds() {
    ThreadMXBean threads = ManagementFactory.getThreadMXBean();
    long nanos = 0;
    for (ThreadInfo thread : threads.getThreadInfo(threads.getAllThreadIds())) {
      if (thread != null && thread.getThreadName().matches("(cmsc|grpc)-.*")) {
        nanos += threads.getThreadCpuTime(thread.getThreadId());
      }
    }
    return nanos / 1e9;
  }

  /** The heap that survives a collection, and the server's counters. */
  private Map<String, Double> memory() {
    System.gc();
    Map<String, Double> figures = new HashMap<>();
    for (MemoryPoolMXBean pool : ManagementFactory.getMemoryPoolMXBeans()) {
      if (pool.getType() == MemoryType.HEAP) {
        figures.merge("heap", (double) pool.getCollectionUsage().getUsed(), Double::sum);
      }
    }
    CmscStats.of(Objects.requireNonNull(server))
        .counters()
        .forEach((name, value) -> figures.put(name, (double) value));
    return figures;
  }
}
