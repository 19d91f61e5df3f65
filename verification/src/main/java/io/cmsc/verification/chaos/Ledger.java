package io.cmsc.verification.chaos;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/**
 * The calls that one run of a client made, and what it was told of each.
 *
 * <pre>
 *   number of calls, then for each: outcome, settlement, receipt, when it ended (monotonic)
 * </pre>
 */
@SuppressWarnings("EnumOrdinal") // Written and read by one build, within one command.
final class Ledger {
  static final int MAX_CALLS = 30_000_000;

  private static final int SIZE = 0;
  private static final int OUTCOME = 1;
  private static final int SETTLEMENT = 2;
  private static final int RECEIPT = 3;
  private static final int ENDED = 4;
  private static final int WORDS_PER_CALL = 4;

  /** What a client was told, as an outcome or as a settlement. */
  enum Told {
    /** Nothing yet, or the client died first. */
    NOTHING,
    /** The handler's reply, which holds a receipt. */
    REPLIED,
    /** The handler's error, which holds a receipt. */
    FAILED,
    NEVER_RAN,
    STARTED,
    UNKNOWN
  }

  private static final List<Told> TOLD = List.of(Told.values());

  private final int run;
  private final Words words;

  /** Opens the ledger of a run. Runs are numbered from 1. */
  Ledger(Path directory, int run) throws IOException {
    this.run = run;
    this.words = new Words(directory.resolve("ledger-" + run), 1 + WORDS_PER_CALL * MAX_CALLS);
  }

  int run() {
    return run;
  }

  /** Enters a call before it is made, and returns its index; or -1 if the ledger is full. */
  synchronized int open() {
    int index = size();
    if (index == MAX_CALLS) {
      return -1;
    }
    words.set(SIZE, index + 1L);
    return index;
  }

  void end(int index, Told outcome, long receipt, long nanos) {
    words.set(WORDS_PER_CALL * index + RECEIPT, receipt);
    words.set(WORDS_PER_CALL * index + ENDED, nanos);
    words.set(WORDS_PER_CALL * index + OUTCOME, outcome.ordinal());
  }

  void settle(int index, Told settlement, long receipt) {
    words.set(WORDS_PER_CALL * index + RECEIPT, receipt);
    words.set(WORDS_PER_CALL * index + SETTLEMENT, settlement.ordinal());
  }

  int size() {
    return (int) words.get(SIZE);
  }

  Told outcome(int index) {
    return TOLD.get((int) words.get(WORDS_PER_CALL * index + OUTCOME));
  }

  /** Only an unknown outcome is settled. */
  Told settlement(int index) {
    return TOLD.get((int) words.get(WORDS_PER_CALL * index + SETTLEMENT));
  }

  long receipt(int index) {
    return words.get(WORDS_PER_CALL * index + RECEIPT);
  }

  long endedNanos(int index) {
    return words.get(WORDS_PER_CALL * index + ENDED);
  }
}
