package io.cmsc.verification.simulate;

import java.util.Locale;
import java.util.PriorityQueue;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** True time, what is due to happen in it, and what every part of a run shares. */
final class World {
  static final long MICRO = 1_000;
  static final long MILLI = 1_000_000;
  static final long SECOND = 1_000_000_000;

  private static final long BEGINNING_NANOS = 1_800_000_000 * SECOND;

  /** Far more than any sound run takes. */
  private static final long MAX_EVENTS = 5_000_000;

  private record Event(long nanos, long order, Runnable action) implements Comparable<Event> {
    @Override
    public int compareTo(Event other) {
      return nanos != other.nanos
          ? Long.compare(nanos, other.nanos)
          : Long.compare(order, other.order);
    }
  }

  final Dice dice;
  final Scenario scenario;
  final Oracle oracle = new Oracle();
  final Tally tally;

  /** Whether faults are being injected. */
  boolean stormy;

  private final PriorityQueue<Event> events = new PriorityQueue<>();
  private final @Nullable Consumer<String> trace;
  private long now = BEGINNING_NANOS;
  private long scheduled;

  World(long seed, Tally tally, @Nullable Consumer<String> trace) {
    this.dice = new Dice(seed);
    this.scenario = new Scenario(dice);
    this.tally = tally;
    this.trace = trace;
  }

  long now() {
    return now;
  }

  void after(long delayNanos, Runnable action) {
    if (++scheduled > MAX_EVENTS) {
      throw new Violation(
          Promise.PROGRESS, "the run is still busy after " + MAX_EVENTS + " events");
    }
    events.add(new Event(now + Math.max(0, delayNanos), scheduled, action));
  }

  void pass(long nanos) {
    long end = now + nanos;
    for (Event next; (next = events.peek()) != null && next.nanos <= end; ) {
      now = events.remove().nanos;
      next.action.run();
    }
    now = end;
  }

  boolean isTracing() {
    return trace != null;
  }

  void note(Object who, Object what) {
    if (trace != null) {
      trace.accept(
          String.format(Locale.ROOT, "%11.6f %s: %s", (now - BEGINNING_NANOS) / 1e9, who, what));
    }
  }

  /** Counts a rare path, and traces it. */
  void reach(Object who, Rare path) {
    tally.add(path);
    note(who, path);
  }
}
