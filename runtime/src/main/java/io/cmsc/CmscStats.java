package io.cmsc;

import io.cmsc.clocksync.ClockReading;
import io.cmsc.grpc.Snapshot;
import io.grpc.ManagedChannel;
import io.grpc.Server;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A channel's or a server's counters, clock and peers' clocks, at one moment. */
public final class CmscStats {
  /**
   * A server's clock, as a channel last measured it.
   *
   * @param offset the server's clock minus the channel's
   * @param uncertainty the true offset was within this much of {@code offset}
   * @param alarm whether the two are known to be more than ε apart
   */
  public record PeerSkew(
      InetSocketAddress address, Duration offset, Duration uncertainty, boolean alarm) {}

  private final Snapshot snapshot;

  private CmscStats(Snapshot snapshot) {
    this.snapshot = snapshot;
  }

  /** Takes the statistics of a channel that {@link CmscChannelBuilder} built. */
  public static CmscStats of(ManagedChannel channel) {
    return new CmscStats(Snapshot.of(channel));
  }

  /** Takes the statistics of a server that {@link CmscServerBuilder} built. */
  public static CmscStats of(Server server) {
    return new CmscStats(Snapshot.of(server));
  }

  /** Every counter by name, such as {@code duplicates_suppressed}. Later releases may add more. */
  public Map<String, Long> counters() {
    Map<String, Long> counters = new LinkedHashMap<>();
    snapshot.counters().forEach((counter, value) -> counters.put(counter.key(), value));
    return Collections.unmodifiableMap(counters);
  }

  /** The clock's time, error bound and status. */
  public ClockReading clock() {
    return snapshot.clock();
  }

  /** ε, as it was set. */
  public Duration epsilon() {
    return Duration.ofNanos(snapshot.epsilonNanos());
  }

  /** The servers that a channel has heard from. Empty for a server. */
  public List<PeerSkew> peers() {
    return snapshot.peers().stream()
        .map(
            peer ->
                new PeerSkew(
                    peer.address(),
                    Duration.ofNanos(peer.offsetNanos()),
                    Duration.ofNanos(peer.uncertaintyNanos()),
                    peer.alarm()))
        .toList();
  }

  @Override
  public String toString() {
    return "CmscStats{clock=" + clock() + ", peers=" + peers() + ", counters=" + counters() + "}";
  }
}
