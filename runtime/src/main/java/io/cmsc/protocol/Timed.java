package io.cmsc.protocol;

/** Something with timers, which has one place in the {@link TimerQueue} for the earliest. */
abstract class Timed {
  int timerIndex = -1;
  long timerNanos;

  /** The earliest of its timers, or {@link Settings#NEVER}. */
  abstract long nextTimer();

  /** Acts on each timer that is due, and leaves none due. It may be called early. */
  abstract void onTimer(long now);
}
