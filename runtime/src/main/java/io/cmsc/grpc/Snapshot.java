package io.cmsc.grpc;

import com.google.common.collect.MapMaker;
import io.cmsc.clocksync.ClockReading;
import io.cmsc.protocol.Counter;
import io.cmsc.protocol.Counters;
import java.net.InetSocketAddress;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** A channel's or a server's statistics at one moment. The public {@code CmscStats} wraps it. */
public record Snapshot(
    Map<Counter, Long> counters, ClockReading clock, long epsilonNanos, List<PeerClock> peers) {
  private static final Map<Object, Supplier<Snapshot>> sources =
      new MapMaker().weakKeys().makeMap();

  /** A server's clock as a client last measured it. */
  public record PeerClock(
      InetSocketAddress address, long offsetNanos, long uncertaintyNanos, boolean alarm) {}

  /** The source must not hold its owner strongly. */
  static void register(Object owner, Supplier<Snapshot> source) {
    sources.put(owner, source);
  }

  public static Snapshot of(Object channelOrServer) {
    Supplier<Snapshot> source =
        channelOrServer instanceof CmscServer server
            ? server::snapshot
            : sources.get(channelOrServer);
    if (source == null) {
      throw new IllegalArgumentException(
          channelOrServer + " was not built by CmscChannelBuilder or CmscServerBuilder");
    }
    return source.get();
  }

  static Map<Counter, Long> copy(Counters counters) {
    Map<Counter, Long> copy = new EnumMap<>(Counter.class);
    for (Counter counter : Counter.values()) {
      copy.put(counter, counters.get(counter));
    }
    return copy;
  }
}
