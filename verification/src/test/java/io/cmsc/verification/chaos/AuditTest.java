package io.cmsc.verification.chaos;

import static org.assertj.core.api.Assertions.assertThat;

import io.cmsc.verification.chaos.Ledger.Told;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The audit can fail: each kind of fault is put into real journals and ledgers. */
class AuditTest {
  private Journal first;
  private Journal second;
  private Ledger ledger;

  @BeforeEach
  void open(@TempDir Path directory) throws IOException {
    first = new Journal(directory, 1);
    second = new Journal(directory, 2);
    ledger = new Ledger(directory, 1);
  }

  private Audit audit() {
    return new Audit(List.of(first, second), List.of(ledger));
  }

  private void tell(int index, Told told, long receipt, boolean bySettling) {
    ledger.end(index, bySettling ? Told.UNKNOWN : told, receipt, 0);
    if (bySettling) {
      ledger.settle(index, told, receipt);
    }
  }

  @Test
  void trueStoriesPassAndAreCounted() {
    second.markReady(1000);
    ledger.end(ledger.open(), Told.REPLIED, second.append(Ids.of(1, 0)), 1900);
    ledger.end(ledger.open(), Told.REPLIED, second.append(Ids.of(1, 1)), 1700);
    tell(ledger.open(), Told.NEVER_RAN, 0, true);
    first.append(Ids.of(1, 3));
    tell(ledger.open(), Told.STARTED, 0, true);
    tell(ledger.open(), Told.UNKNOWN, 0, true);

    Audit audit = audit();

    assertThat(audit.faults()).isEmpty();
    assertThat(audit.calls()).isEqualTo(5);
    assertThat(audit.outcomes(Told.UNKNOWN)).isEqualTo(3);
    assertThat(audit.settlements(Told.UNKNOWN)).isEqualTo(1);
    assertThat(audit.timeToFirstSuccess(second)).contains(Duration.ofNanos(700));
    assertThat(audit.timeToFirstSuccess(first)).isEmpty();
  }

  @Test
  void aRepeatAfterARestartFailsTheRunEvenIfTheCallerDied() {
    long id = Ids.of(1, ledger.open());
    first.append(id);
    second.append(id);
    Report report =
        new Report(
            audit(), new Report.Harm(0, 0, 0, 0), List.of(second), Optional.empty(), Duration.ZERO);
    StringWriter text = new StringWriter();

    report.print(new PrintWriter(text));

    assertThat(report.passed()).isFalse();
    assertThat(text.toString())
        .containsPattern("repeats +1")
        .contains("call 1/0 ran again in server run 2", "FAILED");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void everyKindOfLieIsCaught(boolean bySettling) {
    long receipt = first.append(Ids.of(1, 0));
    tell(ledger.open(), Told.NEVER_RAN, 0, bySettling);
    tell(ledger.open(), Told.STARTED, 0, bySettling);
    tell(ledger.open(), Told.FAILED, 0, bySettling);
    first.append(Ids.of(1, 3));
    tell(ledger.open(), Told.REPLIED, receipt, bySettling);

    assertThat(audit().falsehoods()).isEqualTo(4);
    assertThat(audit().faults()).hasSize(4);
  }

  @Test
  void aCallThatNobodyMadeIsCaught() {
    first.append(Ids.of(1, 0));

    assertThat(audit().faults()).singleElement().asString().contains("never made");
  }
}
