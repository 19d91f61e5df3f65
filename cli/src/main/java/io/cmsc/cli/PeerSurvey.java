package io.cmsc.cli;

import static java.util.Comparator.comparing;

import io.cmsc.clocksync.ClockOffset;
import io.cmsc.clocksync.SourceReport;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Running servers' clocks, each measured against this host's, and so against each other. A lone
 * peer has no other to be compared with, and is paired with this host.
 */
record PeerSurvey(List<SourceReport> peers) {
  private static final SourceReport THIS_HOST =
      new SourceReport(
          "this host",
          Optional.of(new ClockOffset(Duration.ZERO, Duration.ZERO)),
          false,
          Optional.empty());

  /** Two clocks, and the first minus the second, which is never negative. */
  record Pair(String ahead, String behind, ClockOffset difference) {}

  /** The two that may be furthest apart; empty if no pair has answered. */
  Optional<Pair> worstPair() {
    return worst(peers.stream().flatMap(peer -> worstPairOf(peer).stream()));
  }

  Optional<Pair> worstPairOf(SourceReport peer) {
    List<SourceReport> others = peers.size() == 1 ? List.of(THIS_HOST) : peers;
    return worst(
        others.stream()
            .filter(other -> !other.equals(peer))
            .flatMap(other -> pair(peer, other).stream()));
  }

  /** The middle offset. Of two in the middle, it is the one nearer this host's clock. */
  Optional<Duration> median() {
    List<Duration> offsets =
        peers.stream().flatMap(p -> p.offset().stream()).map(ClockOffset::offset).sorted().toList();
    if (offsets.isEmpty()) {
      return Optional.empty();
    }
    return Stream.of(offsets.get((offsets.size() - 1) / 2), offsets.get(offsets.size() / 2))
        .min(comparing(Duration::abs));
  }

  private static Optional<Pair> worst(Stream<Pair> pairs) {
    return pairs.max(comparing(pair -> pair.difference().worstCase()));
  }

  private static Optional<Pair> pair(SourceReport a, SourceReport b) {
    if (a.offset().isEmpty() || b.offset().isEmpty()) {
      return Optional.empty();
    }
    Duration apart = a.offset().get().offset().minus(b.offset().get().offset());
    ClockOffset difference =
        new ClockOffset(
            apart.abs(), a.offset().get().uncertainty().plus(b.offset().get().uncertainty()));
    return Optional.of(
        apart.isNegative()
            ? new Pair(b.name(), a.name(), difference)
            : new Pair(a.name(), b.name(), difference));
  }
}
