package io.cmsc.benchmarks;

import com.google.common.base.Splitter;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/** A worker's answer: numbers by name. */
record Figures(Map<String, Double> values) {
  /** Reads a map as it prints itself. */
  static Figures parse(String line) {
    Map<String, Double> values = new HashMap<>();
    Splitter.on(", ")
        .omitEmptyStrings()
        .withKeyValueSeparator('=')
        .split(line.substring(1, line.length() - 1))
        .forEach((name, value) -> values.put(name, Double.parseDouble(value)));
    return new Figures(values);
  }

  double get(String name) {
    return Objects.requireNonNull(values.get(name), name);
  }

  double perSecond() {
    return get("count") / get("seconds");
  }

  /** Both JVMs' processor time for each call or megabyte, in microseconds. */
  double cpuMicros() {
    return get("cpu") * 1e6 / get("count");
  }
}
