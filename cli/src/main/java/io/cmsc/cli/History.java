package io.cmsc.cli;

import io.cmsc.clocksync.ClockOffset;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The latest rounds of a watch, oldest first. Every round has the same sources in one order. */
record History(List<Round> rounds) {
  static final int MAX_ROUNDS = 300;
  static final History EMPTY = new History(List.of());

  /**
   * One check, and what a plot shows of it.
   *
   * @param skews each source's offset from the plot's centre, in the order of the standings
   */
  record Round(Instant time, ClockCheck check, List<Optional<ClockOffset>> skews) {}

  History with(Instant time, ClockCheck check) {
    Duration centre = check.centre().orElse(Duration.ZERO);
    List<Optional<ClockOffset>> skews = new ArrayList<>();
    for (Standing standing : check.standings()) {
      skews.add(
          standing
              .source()
              .offset()
              .map(offset -> new ClockOffset(offset.offset().minus(centre), offset.uncertainty())));
    }
    List<Round> next = new ArrayList<>(last(MAX_ROUNDS - 1));
    next.add(new Round(time, check, List.copyOf(skews)));
    return new History(List.copyOf(next));
  }

  List<Round> last(int count) {
    return rounds.subList(Math.max(0, rounds.size() - count), rounds.size());
  }

  Round latest() {
    return rounds.get(rounds.size() - 1);
  }

  /** What a plot has at zero. */
  String centreName() {
    return latest().check().centre().isPresent() ? "the median peer" : "this host";
  }

  /** A duration as a multiple of epsilon, which is the plots' unit. */
  double inEpsilons(Duration duration) {
    return Durations.millis(duration).doubleValue()
        / Durations.millis(latest().check().epsilon()).doubleValue();
  }
}
