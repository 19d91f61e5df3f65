package io.cmsc.protocol;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A path's calls by number and birth time, chained through the calls so that it makes no garbage.
 */
final class CallTable<C extends Call> {
  private static final int MIN_BUCKETS = 2;

  private final Class<C> type;

  /** Random, so that a peer cannot choose calls that all land in one bucket. */
  private final long multiplier;

  private @Nullable Call[] buckets = new Call[MIN_BUCKETS];
  private int size;

  CallTable(Class<C> type, long seed) {
    this.type = type;
    this.multiplier = seed | 1;
  }

  int size() {
    return size;
  }

  @Nullable C get(int number, long bornNanos) {
    Call call = buckets[bucket(number, bornNanos)];
    while (call != null && (call.number != number || call.bornNanos != bornNanos)) {
      call = call.nextInTable;
    }
    return type.cast(call);
  }

  void add(C call) {
    if (++size > buckets.length) {
      resize(buckets.length * 4);
    }
    link(call);
  }

  void remove(C call) {
    int bucket = bucket(call.number, call.bornNanos);
    Call before = null;
    for (Call each = buckets[bucket]; each != null; before = each, each = each.nextInTable) {
      if (each == call) {
        if (before == null) {
          buckets[bucket] = each.nextInTable;
        } else {
          before.nextInTable = each.nextInTable;
        }
        each.nextInTable = null;
        size--;
        return;
      }
    }
  }

  /** Gives back the room that a burst of calls needed. */
  void trim() {
    if (size == 0 && buckets.length > MIN_BUCKETS) {
      buckets = new Call[MIN_BUCKETS];
    }
  }

  /** A copy, so that the caller may end calls as it goes. */
  List<C> all() {
    List<C> all = new ArrayList<>(size);
    for (Call first : buckets) {
      for (Call call = first; call != null; call = call.nextInTable) {
        all.add(type.cast(call));
      }
    }
    return all;
  }

  private void resize(int count) {
    List<C> all = all();
    buckets = new Call[count];
    all.forEach(this::link);
  }

  private void link(Call call) {
    int bucket = bucket(call.number, call.bornNanos);
    call.nextInTable = buckets[bucket];
    buckets[bucket] = call;
  }

  private int bucket(int number, long bornNanos) {
    long hash = (bornNanos * multiplier + number) * multiplier;
    return (int) (hash >>> (Long.numberOfLeadingZeros(buckets.length) + 1));
  }
}
