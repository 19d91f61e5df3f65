package io.cmsc.benchmarks;

import java.nio.file.Path;
import java.util.List;

/**
 * How long to measure, and where.
 *
 * @param directory holds the keys, the certificate and the state directories
 * @param flags given to every JVM
 * @param seconds the length of one measured run
 */
record Plan(Path directory, List<String> flags, boolean quick, int runs, double seconds) {
  /** The most that the first run of some work waits for the compilers. */
  double warmUpSeconds() {
    return quick ? 4 : 20;
  }

  /** How many runs, of work whose runs are long or need a new server each. */
  int slowRuns() {
    return (runs + 1) / 2;
  }

  void progress(String what) {
    System.err.println("  " + what);
  }
}
