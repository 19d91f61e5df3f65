package io.cmsc.clocksync;

import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.locks.StampedLock;
import org.jspecify.annotations.Nullable;

/**
 * The time that a clock shows: the host's monotonic clock plus an offset, steered towards an {@link
 * Estimate} without ever running backwards. It also notices steps of the wall clock.
 *
 * <p>Readers write nothing shared. They read the monotonic clock inside an optimistic lock, so none
 * applies an old course to an instant after the course changed.
 */
final class Timeline {
  /** Corrections up to this are slewed, so that measured intervals stay right to 0.4%. */
  static final long SLEW_LIMIT_NANOS = 10_000_000;

  /** The wall clock has stepped once it has moved this far against the monotonic clock. */
  static final long STEP_NANOS = 1_000_000;

  private static final int SLEW_DIVISOR = 256;
  private static final int CATCH_UP_DIVISOR = 2;

  /** Says what to believe after a step. Called under the lock, on whichever thread noticed. */
  interface StepPolicy {
    Estimate afterStep(Estimate before, long wallOffsetNanos, long stepNanos);
  }

  /** The clock was {@code lead} ahead of the estimate at {@code since}, and closes that gap. */
  private record Course(Estimate estimate, long wallOffset, long since, long lead, int divisor) {
    long leadAt(long monotonic) {
      long closed = Math.max(0, monotonic - since) / divisor;
      return lead > 0 ? Math.max(0, lead - closed) : Math.min(0, lead + closed);
    }

    long catchingUpAt(long monotonic) {
      return divisor == CATCH_UP_DIVISOR ? leadAt(monotonic) : 0;
    }

    ClockStatus statusAt(long monotonic) {
      return catchingUpAt(monotonic) > 0
          ? ClockStatus.UNSYNCHRONIZED
          : estimate.statusAt(monotonic);
    }

    long timeAt(long monotonic) {
      return monotonic + estimate.offsetNanos() + (lead == 0 ? 0 : leadAt(monotonic));
    }
  }

  private final HostTime host;
  private final StepPolicy policy;
  private final StampedLock lock = new StampedLock();
  private volatile Course course;

  /** Until somebody has seen the time, it can be set back at no cost. */
  private volatile boolean seen;

  /** Starts at the host's wall clock, with no bound. */
  Timeline(HostTime host, ClockStatus status, StepPolicy policy) {
    this.host = host;
    this.policy = policy;
    long wallOffset = host.wallOffsetNanos();
    course = new Course(Estimate.unbounded(wallOffset, status), wallOffset, 0, 0, SLEW_DIVISOR);
  }

  long nowNanos() {
    markSeen();
    long stamp = lock.tryOptimisticRead();
    Course current = course;
    long monotonic = host.monotonicNanos();
    if (inStep(current, monotonic) && lock.validate(stamp)) {
      return current.timeAt(monotonic);
    }
    noticeStep();
    stamp = lock.readLock();
    try {
      return course.timeAt(host.monotonicNanos());
    } finally {
      lock.unlockRead(stamp);
    }
  }

  ClockReading read() {
    markSeen();
    noticeStep();
    long stamp = lock.readLock();
    Course current = course;
    long monotonic = host.monotonicNanos();
    lock.unlockRead(stamp);

    long lead = current.leadAt(monotonic);
    Estimate.@Nullable Bound bound = current.estimate.boundAt(monotonic);
    return new ClockReading(
        Instant.ofEpochSecond(0, current.timeAt(monotonic)),
        bound == null
            ? Optional.empty()
            : Optional.of(Duration.ofNanos(bound.at(monotonic)).plusNanos(Math.abs(lead))),
        current.statusAt(monotonic));
  }

  /** Unlike {@link #read()}, this shows nobody the time. */
  ClockStatus status() {
    noticeStep();
    return course.statusAt(host.monotonicNanos());
  }

  /** Returns how far ahead the clock is if it is running at half speed, and otherwise zero. */
  long catchingUpNanos() {
    return course.catchingUpAt(host.monotonicNanos());
  }

  /** Returns wall minus monotonic time. It changes at each step, and only then. */
  long wallOffsetNanos() {
    noticeStep();
    return course.wallOffset;
  }

  Estimate estimate() {
    noticeStep();
    return course.estimate;
  }

  /**
   * Steers towards an estimate, unless the wall clock has stepped since it was made.
   *
   * @param wallOffsetNanos what {@link #wallOffsetNanos()} gave before the estimate was measured
   */
  void steer(Estimate estimate, long wallOffsetNanos) {
    long stamp = lock.writeLock();
    try {
      if (course.wallOffset == wallOffsetNanos) {
        turn(estimate, wallOffsetNanos);
      }
    } finally {
      lock.unlockWrite(stamp);
    }
  }

  private void markSeen() {
    if (!seen) {
      seen = true;
    }
  }

  private boolean inStep(Course current, long monotonic) {
    // The coarse clock truncates, so it reads between 0 and 1 ms behind.
    long behind = monotonic + current.wallOffset - host.wallMillis() * 1_000_000;
    return behind > -STEP_NANOS && behind < STEP_NANOS + 1_000_000;
  }

  private void noticeStep() {
    if (inStep(course, host.monotonicNanos())) {
      return;
    }
    long stamp = lock.writeLock();
    try {
      long wallOffset = host.wallOffsetNanos();
      long step = wallOffset - course.wallOffset;
      // Otherwise this thread was preempted between the two reads, or another has dealt with it.
      if (Math.abs(step) > STEP_NANOS / 2) {
        turn(policy.afterStep(course.estimate, wallOffset, step), wallOffset);
      }
    } finally {
      lock.unlockWrite(stamp);
    }
  }

  private void turn(Estimate estimate, long wallOffset) {
    long monotonic = host.monotonicNanos();
    long lead = course.timeAt(monotonic) - (monotonic + estimate.offsetNanos());
    if (!seen || lead < -SLEW_LIMIT_NANOS) {
      lead = 0;
    }
    int divisor = lead > SLEW_LIMIT_NANOS ? CATCH_UP_DIVISOR : SLEW_DIVISOR;
    course = new Course(estimate, wallOffset, monotonic, lead, divisor);
  }
}
