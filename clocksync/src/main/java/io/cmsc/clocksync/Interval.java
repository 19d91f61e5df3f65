package io.cmsc.clocksync;

/** The nanoseconds within {@code radius} of {@code middle}, both ends included. */
record Interval(long middle, long radius) {
  static Interval between(long low, long high) {
    long middle = low + (high - low) / 2;
    return new Interval(middle, high - middle);
  }

  long low() {
    return middle - radius;
  }

  long high() {
    return middle + radius;
  }

  boolean overlaps(Interval other) {
    return low() <= other.high() && other.low() <= high();
  }

  boolean contains(long point) {
    return low() <= point && point <= high();
  }
}
