package io.cmsc.verification.chaos;

import java.io.IOException;
import java.nio.file.Path;

/**
 * The calls that reached the application in one run of a server.
 *
 * <pre>
 *   when start() returned (monotonic nanoseconds), number of entries, then a call's id for each
 * </pre>
 */
final class Journal {
  private static final int READY = 0;
  private static final int SIZE = 1;
  private static final int ENTRIES = 2;

  private final int run;
  private final Words words;

  /** Opens the journal of a run. Runs are numbered from 1. */
  Journal(Path directory, int run) throws IOException {
    this.run = run;
    this.words = new Words(directory.resolve("journal-" + run), ENTRIES + 2 * Ledger.MAX_CALLS);
  }

  int run() {
    return run;
  }

  void markReady(long nanos) {
    words.set(READY, nanos);
  }

  long readyNanos() {
    return words.get(READY);
  }

  /** Records a call's start, and returns a receipt: the run and the entry's index, paired. */
  synchronized long append(long callId) {
    int index = size();
    words.set(ENTRIES + index, callId);
    words.set(SIZE, index + 1L);
    return Ids.of(run, index);
  }

  int size() {
    return (int) words.get(SIZE);
  }

  long callId(int index) {
    return words.get(ENTRIES + index);
  }
}
