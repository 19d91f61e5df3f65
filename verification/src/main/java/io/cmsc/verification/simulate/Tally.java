package io.cmsc.verification.simulate;

import io.cmsc.protocol.Counter;
import io.cmsc.protocol.Counters;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;

/** How often each path was reached. Not thread-safe. */
@SuppressWarnings("EnumOrdinal") // Arrays, since this is counted for every datagram.
final class Tally {
  /** The counters that an endpoint keeps by itself, with no socket below it or gRPC above. */
  private static final Set<Counter> COUNTERS =
      EnumSet.range(Counter.RETRANSMITTED, Counter.SKEW_ALARMS);

  static {
    COUNTERS.addAll(EnumSet.range(Counter.DATAGRAMS_SENT, Counter.DATAGRAMS_UNAUTHENTIC));
  }

  private final long[] paths = new long[Rare.values().length];
  private final long[] counters = new long[Counter.values().length];

  void add(Rare path) {
    paths[path.ordinal()]++;
  }

  void add(Counters ofEndpoint) {
    for (Counter counter : COUNTERS) {
      counters[counter.ordinal()] += ofEndpoint.get(counter);
    }
  }

  void add(Tally other) {
    for (int i = 0; i < paths.length; i++) {
      paths[i] += other.paths[i];
    }
    for (int i = 0; i < counters.length; i++) {
      counters[i] += other.counters[i];
    }
  }

  /** Every count by name, zero or not. */
  Map<String, Long> counts() {
    Map<String, Long> counts = new LinkedHashMap<>();
    for (Rare path : Rare.values()) {
      counts.put(path.toString(), paths[path.ordinal()]);
    }
    for (Counter counter : COUNTERS) {
      counts.put("counter " + counter.key(), counters[counter.ordinal()]);
    }
    return counts;
  }
}
