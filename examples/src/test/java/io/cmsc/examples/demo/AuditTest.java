package io.cmsc.examples.demo;

import static io.cmsc.testing.Direction.TO_CLIENT;
import static org.assertj.core.api.Assertions.assertThat;

import io.cmsc.examples.ledger.Account;
import io.cmsc.examples.ledger.Journal.Entry;
import io.cmsc.examples.ledger.Ledger;
import io.cmsc.examples.ledger.LedgerCmsc;
import io.cmsc.examples.ledger.Order;
import io.cmsc.testing.Faults;
import io.cmsc.testing.FaultyPair;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AuditTest {
  private static final Order ORDER =
      Order.newBuilder().setReference("rent").setFrom("ada").setTo("bob").setCents(5).build();

  @ParameterizedTest
  @CsvSource({
    "POSTED, true, false, false",
    "DECLINED, false, true, false",
    "NOT_EXECUTED, false, false, true",
    "UNKNOWN, true, true, true"
  })
  void eachOutcomeAllowsOnlyItsOwnJournals(
      Claim.Kind kind, boolean posted, boolean declined, boolean absent) {
    Claim claim = new Claim(ORDER, kind, 1);
    assertThat(passes(claim, new Entry(1, ORDER, true))).isEqualTo(posted);
    assertThat(passes(claim, new Entry(1, ORDER, false))).isEqualTo(declined);
    assertThat(passes(claim)).isEqualTo(absent);
    assertThat(passes(claim, new Entry(1, ORDER, true), new Entry(2, ORDER, false))).isFalse();
  }

  @Test
  void aWrongReceiptAChangedOrderAndAStrangersEntryAllFail() {
    Claim claim = new Claim(ORDER, Claim.Kind.POSTED, 1);
    assertThat(passes(claim, new Entry(2, ORDER, true))).isFalse();
    assertThat(passes(claim, new Entry(1, ORDER.toBuilder().setCents(6).build(), true))).isFalse();
    assertThat(new Audit(List.of(), List.of(new Entry(1, ORDER, true))).mismatches())
        .containsExactly("rent ran, but was never sent");
  }

  @Test
  @Timeout(60)
  void aCallerThatRetriesBlindlyFailsTheDemo(@TempDir Path directory) throws Exception {
    Path journal = directory.resolve("journal");
    Claim claim;
    try (Ledger ledger = new Ledger(journal);
        var pair = FaultyPair.start(1, server -> server.addService(LedgerCmsc.bind(ledger)))) {
      pair.link().setFaults(TO_CLIENT, Faults.PARTITION);
      var first = LedgerCmsc.newFutureClient(pair.channel()).transfer(ORDER);
      Account ada = Account.newBuilder().setName("ada").build();
      while (ledger.getBalance(ada).getCents() == Ledger.OPENING_CENTS) {
        Thread.sleep(5);
      }
      first.cancel(true);
      pair.link().setFaults(Faults.NONE);
      var client = LedgerCmsc.newResultClient(pair.channel()).withWaitForReady();
      claim = Claim.of(ORDER, client.transfer(ORDER));
    }
    StringWriter report = new StringWriter();
    assertThat(Demo.judge(List.of(claim), journal, new PrintWriter(report))).isEqualTo(1);
    assertThat(report.toString()).contains("Ran twice: 1.", "rent ran 2 times", "FAILED");
  }

  private static boolean passes(Claim claim, Entry... journal) {
    return new Audit(List.of(claim), List.of(journal)).mismatches().isEmpty();
  }
}
