package io.cmsc.verification.chaos;

import static java.util.Objects.requireNonNull;

import io.cmsc.verification.chaos.Ledger.Told;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Holds what the clients were told against what the servers ran. All of them must have exited. */
final class Audit {
  private static final int MAX_EXAMPLES = 10;

  private final Map<Integer, Journal> journals = new HashMap<>();
  private final Map<Integer, int[]> startsByClientRun = new HashMap<>();
  private final Map<Integer, Long> firstSuccessNanos = new HashMap<>();
  private final Map<Told, Long> outcomes = new EnumMap<>(Told.class);
  private final Map<Told, Long> settlements = new EnumMap<>(Told.class);
  private final List<String> examples = new ArrayList<>();
  private long calls;
  private long repeats;
  private long falsehoods;

  Audit(List<Journal> serverRuns, List<Ledger> clientRuns) {
    clientRuns.forEach(ledger -> startsByClientRun.put(ledger.run(), new int[ledger.size()]));
    serverRuns.forEach(this::count);
    for (Ledger ledger : clientRuns) {
      int[] starts = requireNonNull(startsByClientRun.get(ledger.run()));
      for (int index = 0; index < starts.length; index++) {
        check(ledger, index, starts[index]);
      }
    }
  }

  private void count(Journal journal) {
    journals.put(journal.run(), journal);
    for (int entry = 0; entry < journal.size(); entry++) {
      long id = journal.callId(entry);
      int[] starts = startsByClientRun.get(Ids.run(id));
      if (starts == null || Ids.index(id) < 0 || Ids.index(id) >= starts.length) {
        falsehoods++;
        note(id, "ran in server run " + journal.run() + ", and was never made");
      } else if (starts[Ids.index(id)]++ > 0) {
        repeats++;
        note(id, "ran again in server run " + journal.run());
      }
    }
  }

  private void check(Ledger ledger, int index, int starts) {
    calls++;
    Told outcome = ledger.outcome(index);
    outcomes.merge(outcome, 1L, Long::sum);
    Told told = outcome;
    if (outcome == Told.UNKNOWN) {
      told = ledger.settlement(index);
      settlements.merge(told, 1L, Long::sum);
    }
    long id = Ids.of(ledger.run(), index);
    long receipt = ledger.receipt(index);
    boolean truthful =
        switch (told) {
          case REPLIED, FAILED -> isReceiptOf(id, receipt);
          case NEVER_RAN -> starts == 0;
          case STARTED -> starts > 0;
          case NOTHING, UNKNOWN -> true;
        };
    if (!truthful) {
      falsehoods++;
      note(
          id,
          String.format(
              "%s as %s with receipt %s, and has %d journal entries",
              outcome == told ? "ended" : "settled", told, Ids.describe(receipt), starts));
    } else if (outcome == Told.REPLIED) {
      firstSuccessNanos.merge(Ids.run(receipt), ledger.endedNanos(index), Math::min);
    }
  }

  private boolean isReceiptOf(long id, long receipt) {
    Journal journal = journals.get(Ids.run(receipt));
    int entry = Ids.index(receipt);
    return journal != null && entry >= 0 && entry < journal.size() && journal.callId(entry) == id;
  }

  private void note(long id, String fault) {
    if (examples.size() < MAX_EXAMPLES) {
      examples.add("call " + Ids.describe(id) + " " + fault);
    }
  }

  long calls() {
    return calls;
  }

  long repeats() {
    return repeats;
  }

  /** False outcomes and settlements, and calls that ran without having been made. */
  long falsehoods() {
    return falsehoods;
  }

  /** The first few faults, in words; empty if there was none. */
  List<String> faults() {
    return List.copyOf(examples);
  }

  long outcomes(Told told) {
    return outcomes.getOrDefault(told, 0L);
  }

  long settlements(Told told) {
    return settlements.getOrDefault(told, 0L);
  }

  /** From a server's start to the first reply that a caller had from it, if one had any. */
  Optional<Duration> timeToFirstSuccess(Journal run) {
    return Optional.ofNullable(firstSuccessNanos.get(run.run()))
        .map(nanos -> Duration.ofNanos(Math.max(0, nanos - run.readyNanos())));
  }
}
