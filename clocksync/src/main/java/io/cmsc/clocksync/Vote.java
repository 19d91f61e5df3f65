package io.cmsc.clocksync;

import static java.util.Comparator.comparingLong;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The time that sources agree on, by intersecting their intervals much as NTP's selection does.
 *
 * <p>The result holds the true time provided that fewer than half of the electorate lie. Silent
 * sources stay in the electorate, since otherwise an outage would turn a lying minority into a
 * majority.
 *
 * @param result the best guess, and a radius that holds the true time
 * @param agreed the span of the points on which a quorum agrees
 * @param leastRadius the radius to which narrower intervals were widened
 */
record Vote(Interval result, Interval agreed, long leastRadius) {
  /** Half of NTP's least dispersion: sources are not called false for differences this small. */
  static final long TOLERANCE_NANOS = 2_500_000;

  /** The fewest sources among which one is sure to be honest. */
  static int quorum(int electorate) {
    return (electorate - 1) / 2 + 1;
  }

  /** Returns null if too few of the ballots agree. */
  static @Nullable Vote count(List<Interval> ballots, int electorate) {
    Vote strict = count(ballots, electorate, 0);
    return strict != null && ballots.stream().noneMatch(strict::outvotes)
        ? strict
        : count(ballots, electorate, TOLERANCE_NANOS);
  }

  private static @Nullable Vote count(List<Interval> exact, int electorate, long leastRadius) {
    List<Interval> ballots = exact.stream().map(each -> widen(each, leastRadius)).toList();
    Interval agreed = span(ballots, Math.max(quorum(electorate), ballots.size() / 2 + 1));
    if (agreed == null) {
      return null;
    }
    // Every honest ballot holds the true time, and at least this many are honest.
    Interval possible = span(ballots, ballots.size() - (quorum(electorate) - 1));
    if (possible == null) {
      return null;
    }
    // The median, since a liar whose interval touches the others could drag a mean.
    List<Interval> survivors =
        ballots.stream().filter(agreed::overlaps).sorted(comparingLong(Interval::middle)).toList();
    Interval lower = survivors.get((survivors.size() - 1) / 2);
    Interval upper = survivors.get(survivors.size() / 2);
    long median = (lower.radius() <= upper.radius() ? lower : upper).middle();
    long guess = Math.max(agreed.low(), Math.min(agreed.high(), median));
    long radius = Math.max(guess - possible.low(), possible.high() - guess);
    return new Vote(new Interval(guess, radius), agreed, leastRadius);
  }

  boolean outvotes(Interval ballot) {
    return !widen(ballot, leastRadius).overlaps(agreed);
  }

  /** Spans the points that lie in at least {@code needed} ballots; null if there are none. */
  static @Nullable Interval span(List<Interval> ballots, int needed) {
    long low = Long.MAX_VALUE;
    long high = Long.MIN_VALUE;
    for (Interval ballot : ballots) {
      for (long end : new long[] {ballot.low(), ballot.high()}) {
        if (ballots.stream().filter(each -> each.contains(end)).count() >= needed) {
          low = Math.min(low, end);
          high = Math.max(high, end);
        }
      }
    }
    return low > high ? null : Interval.between(low, high);
  }

  private static Interval widen(Interval ballot, long leastRadius) {
    return new Interval(ballot.middle(), Math.max(ballot.radius(), leastRadius));
  }
}
