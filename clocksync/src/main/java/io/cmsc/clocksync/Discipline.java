package io.cmsc.clocksync;

import io.cmsc.clocksync.Answer.Failure;
import io.cmsc.clocksync.Answer.Kind;
import io.cmsc.clocksync.Answer.Sample;
import java.time.Instant;
import java.time.YearMonth;
import java.time.ZoneOffset;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Steers a {@link Timeline} by its sources' answers. It does no I/O and starts no thread: a driver
 * asks each source when it is due, and hands in the answer. Not thread-safe, though the timeline
 * is.
 */
final class Discipline {
  /** How long an even split waits for sources that have yet to answer or time out. */
  private static final long GRACE_NANOS = 1_500_000_000L;

  /** How long the sources have to explain a forward step before it is taken for a suspend. */
  static final long SUSPEND_NANOS = 5_000_000_000L;

  /** Servers differ over the seconds around a leap, so nothing this near to one is believed. */
  private static final long LEAP_MARGIN_NANOS = 2_000_000_000L;

  private final HostTime host;
  private final List<Source> sources;
  private final double drift;
  private final Timeline timeline;

  /** Read by whichever thread notices a step. */
  private volatile boolean everAgreed;

  private long wallOffset;
  private long unexplainedStep;

  /** Samples asked for before this monotonic time are void. */
  private long validFrom;

  private long leapStart = Estimate.NEVER;
  private long leapEnd = Estimate.NEVER;
  private @Nullable Vote vote;
  private String doubt = "too few sources have answered";

  Discipline(HostTime host, List<Source> sources, double drift) {
    this.host = host;
    this.sources = sources;
    this.drift = drift;
    // A step is not followed at once: if it is a mistake, a jump forward could not be taken back.
    timeline =
        new Timeline(
            host,
            ClockStatus.UNSYNCHRONIZED,
            (before, wall, step) ->
                Estimate.unbounded(
                    everAgreed ? before.offsetNanos() : wall, ClockStatus.UNSYNCHRONIZED));
    wallOffset = timeline.wallOffsetNanos();
    validFrom = host.monotonicNanos();
  }

  Timeline timeline() {
    return timeline;
  }

  /** Returns the monotonic time at which to ask a source. Call it a few times a second. */
  long dueAt(int source) {
    keepUp();
    return sources.get(source).dueAt();
  }

  void accept(int source, Answer answer) {
    keepUp();
    long now = host.monotonicNanos();
    boolean outdated = answer instanceof Sample sample && sample.askedAt() < validFrom;
    sources
        .get(source)
        .accept(
            outdated ? new Failure(Kind.UNUSABLE, "answered across a jump in time") : answer, now);
    decide(now);
  }

  boolean allTried() {
    return sources.stream().allMatch(Source::tried);
  }

  List<SourceReport> reports() {
    keepUp();
    long now = host.monotonicNanos();
    return sources.stream().map(each -> each.report(now, wallOffset, vote)).toList();
  }

  /** Says why the clock is not synchronized, or which sources are outvoted. */
  Optional<String> problem() {
    List<SourceReport> reports = reports();
    String details =
        reports.stream()
            .filter(each -> each.outvoted() || each.problem().isPresent())
            .map(each -> each.name() + " " + each.problem().orElse("is outvoted"))
            .collect(Collectors.joining(", "));
    String suffix = details.isEmpty() ? "" : " (" + details + ")";
    long ahead = timeline.catchingUpNanos();
    if (ahead > 0) {
      return Optional.of(
          "the clock is "
              + ahead / 1_000_000
              + " ms ahead, and runs at half speed until that is made up");
    }
    return switch (timeline.status()) {
      case FREE_RUNNING -> Optional.of("the sources have gone quiet" + suffix);
      case UNSYNCHRONIZED, UNVERIFIED -> Optional.of(doubt + suffix);
      case SYNCHRONIZED ->
          reports.stream().anyMatch(SourceReport::outvoted)
              ? Optional.of("a source is false" + suffix)
              : Optional.empty();
    };
  }

  private void keepUp() {
    long wall = timeline.wallOffsetNanos();
    long now = host.monotonicNanos();
    if (wall != wallOffset) {
      if (everAgreed) {
        unexplainedStep += wall - wallOffset;
      }
      wallOffset = wall;
      forget(
          now,
          "the host was suspended or its clock stepped, and too few sources have answered since");
    }
    if (now >= leapStart) {
      forget(
          Math.max(now, leapEnd), "a leap second was due, and too few sources have answered since");
      leapStart = Estimate.NEVER;
      unbound(0);
    }
    if (unexplainedStep > 0 && now - validFrom >= SUSPEND_NANOS) {
      unbound(unexplainedStep);
      unexplainedStep = 0;
    }
  }

  private void forget(long from, String why) {
    validFrom = Math.max(validFrom, from);
    sources.forEach(each -> each.forget(validFrom));
    vote = null;
    doubt = why;
  }

  private void unbound(long forwardNanos) {
    long offset = timeline.estimate().offsetNanos() + forwardNanos;
    timeline.steer(Estimate.unbounded(offset, ClockStatus.UNSYNCHRONIZED), wallOffset);
  }

  private void decide(long now) {
    List<Interval> ballots = sources.stream().flatMap(each -> each.ballot(now).stream()).toList();
    int quorum = Vote.quorum(sources.size());
    boolean othersMayObject =
        ballots.size() <= sources.size() / 2 && now - validFrom < GRACE_NANOS && !allTried();
    if (ballots.size() < quorum || othersMayObject) {
      return;
    }
    Vote counted = Vote.count(ballots, sources.size());
    vote = counted;
    if (counted == null) {
      doubt = "the sources disagree";
      unbound(0);
      return;
    }
    List<Source> survivors =
        sources.stream()
            .filter(each -> each.ballot(now).filter(b -> !counted.outvotes(b)).isPresent())
            .toList();
    long freshUntil =
        survivors.stream()
            .map(Source::freshUntil)
            .sorted(Comparator.reverseOrder())
            .toList()
            .get(quorum - 1);
    Interval result = counted.result();
    leapStart = Estimate.NEVER;
    if (survivors.stream().anyMatch(Source::announcesLeap)) {
      expectLeap(result, now);
    }
    everAgreed = true;
    unexplainedStep = 0;
    timeline.steer(
        new Estimate(
            result.middle(),
            new Estimate.Bound(result.radius(), now, drift),
            ClockStatus.SYNCHRONIZED,
            freshUntil,
            leapStart),
        wallOffset);
  }

  /** A leap second falls at the end of a month, by UTC. */
  private void expectLeap(Interval offset, long now) {
    YearMonth month =
        YearMonth.from(Instant.ofEpochSecond(0, now + offset.low()).atOffset(ZoneOffset.UTC));
    long midnight = month.plusMonths(1).atDay(1).atStartOfDay().toEpochSecond(ZoneOffset.UTC);
    long at = midnight * 1_000_000_000L - offset.middle();
    long margin = LEAP_MARGIN_NANOS + new Estimate.Bound(offset.radius(), now, drift).at(at);
    leapStart = at - margin;
    leapEnd = at + margin;
  }
}
