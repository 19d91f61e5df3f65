package io.cmsc.clocksync;

import static java.util.Comparator.comparingLong;

import io.cmsc.clocksync.Answer.Failure;
import io.cmsc.clocksync.Answer.Kind;
import io.cmsc.clocksync.Answer.Sample;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One source's recent samples, and when to ask it next. All times are monotonic. */
final class Source {
  /** The depth of NTP's clock filter. */
  static final int NTP_SAMPLES = 8;

  private static final int BURST = 4;
  private static final long BURST_GAP_NANOS = 2_000_000_000L;
  private static final long SLOWED_GAP_NANOS = 64_000_000_000L;
  private static final long MAX_SLOWED_GAP_NANOS = 8_192_000_000_000L;
  private static final int POLLS_UNTIL_STALE = 3;

  private final String name;
  private final long pollNanos;
  private final int depth;
  private final double drift;
  private final Deque<Sample> samples = new ArrayDeque<>();

  private @Nullable Failure failure;
  private boolean tried;
  private int burstLeft = BURST;
  private int misses;
  private long lastAskedAt = Long.MIN_VALUE;
  private long dueAt = Long.MIN_VALUE;

  /** The gap that the server's RATE kisses have imposed, or zero. */
  private long slowedNanos;

  Source(String name, long pollNanos, int depth, double drift) {
    this.name = name;
    this.pollNanos = pollNanos;
    this.depth = depth;
    this.drift = drift;
  }

  long dueAt() {
    return dueAt;
  }

  /** Whether a request has ended, one way or another, since the samples were last forgotten. */
  boolean tried() {
    return tried;
  }

  void accept(Answer answer, long now) {
    tried = true;
    lastAskedAt = now;
    long gap = pollNanos;
    if (answer instanceof Sample sample) {
      // A sample that the newest contradicts dates from before the source changed its mind.
      Interval newest = sample.intervalAt(now, drift);
      samples.removeIf(old -> !old.intervalAt(now, drift).overlaps(newest));
      if (samples.size() == depth) {
        samples.removeFirst();
      }
      samples.addLast(sample);
      failure = null;
      misses = 0;
      burstLeft = Math.max(0, burstLeft - 1);
      if (burstLeft > 0) {
        gap = BURST_GAP_NANOS;
      }
    } else if (answer instanceof Failure failed) {
      failure = failed;
      gap = BURST_GAP_NANOS << misses;
      misses = Math.min(misses + 1, 16);
      if (failed.kind() == Kind.SLOW_DOWN) {
        long doubled = 2 * Math.max(slowedNanos, pollNanos);
        slowedNanos = Math.min(MAX_SLOWED_GAP_NANOS, Math.max(SLOWED_GAP_NANOS, doubled));
      }
    }
    dueAt = denied() ? Estimate.NEVER : now + Math.max(slowedNanos, Math.min(gap, pollNanos));
  }

  /** Drops the samples, and asks again as soon from {@code from} as is polite. */
  void forget(long from) {
    samples.clear();
    tried = denied();
    burstLeft = BURST;
    if (!denied()) {
      dueAt =
          Math.max(from, lastAskedAt + Math.max(slowedNanos, Math.min(BURST_GAP_NANOS, pollNanos)));
    }
  }

  /** The clock filter: the sample that is narrowest now, with its age counted. */
  Optional<Interval> ballot(long now) {
    return samples.stream()
        .map(each -> each.intervalAt(now, drift))
        .min(comparingLong(Interval::radius));
  }

  long freshUntil() {
    Sample last = samples.peekLast();
    return last == null || last.coasting()
        ? Long.MIN_VALUE
        : last.askedAt() + POLLS_UNTIL_STALE * pollNanos + BURST_GAP_NANOS / 2;
  }

  boolean announcesLeap() {
    Sample last = samples.peekLast();
    return last != null && last.leapPending();
  }

  SourceReport report(long now, long wallOffset, @Nullable Vote vote) {
    Optional<Interval> ballot = ballot(now);
    Optional<String> problem = Optional.ofNullable(failure).map(Failure::reason);
    return new SourceReport(
        name,
        ballot.map(interval -> ClockOffset.of(interval, wallOffset)),
        vote != null && ballot.filter(vote::outvotes).isPresent(),
        ballot.isEmpty() ? problem.or(() -> Optional.of("has not answered yet")) : problem);
  }

  private boolean denied() {
    return failure != null && failure.kind() == Kind.DENIED;
  }
}
