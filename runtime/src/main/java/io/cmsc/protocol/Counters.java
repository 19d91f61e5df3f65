package io.cmsc.protocol;

/** One endpoint's values of the {@link Counter}s. Not thread-safe. */
@SuppressWarnings("EnumOrdinal") // An array, since an EnumMap would box on the hot path.
public final class Counters {
  private final long[] values = new long[Counter.values().length];

  public void increment(Counter counter) {
    values[counter.ordinal()]++;
  }

  void add(Counter counter, long amount) {
    values[counter.ordinal()] += amount;
  }

  public long get(Counter counter) {
    return values[counter.ordinal()];
  }
}
