package io.cmsc.examples.ledger;

import static java.nio.file.StandardOpenOption.APPEND;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cmsc.testing.FaultyPair;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LedgerTest {
  private static final Order ORDER =
      Order.newBuilder().setReference("rent").setFrom("ada").setTo("bob").setCents(5).build();

  private Path journal;

  @BeforeEach
  void name(@TempDir Path directory) {
    journal = directory.resolve("journal");
  }

  @Test
  void balancesSurviveACrashInTheMiddleOfALine() throws IOException {
    try (Ledger ledger = new Ledger(journal)) {
      ledger.transfer(ORDER);
    }
    Files.writeString(journal, "posted a-reference-that-is-long ada bob 1", APPEND);
    try (Ledger ledger = new Ledger(journal)) {
      assertThat(ledger.transfer(ORDER).getEntry()).isEqualTo(2);
      assertThat(ledger.getBalance(Account.newBuilder().setName("bob").build()).getCents())
          .isEqualTo(Ledger.OPENING_CENTS + 10);
    }
    assertThat(journal)
        .hasContent("ledger-journal 1\nposted rent ada bob 5\nposted rent ada bob 5\n");
  }

  @Test
  void anotherFileOrADamagedOneIsRefusedAndLeftAlone() throws IOException {
    Files.writeString(journal, "my notes");
    assertThatIOException().isThrownBy(this::open).withMessageContaining("is not a journal");
    assertThat(journal).hasContent("my notes");
    Files.writeString(journal, "ledger-journal 1\nposted rent ada\n");
    assertThatIOException().isThrownBy(this::open).withMessageContaining("damaged at line 2");
  }

  @Test
  void anOrderCannotForgeALineOrTakeMoney() throws IOException {
    try (Ledger ledger = new Ledger(journal)) {
      assertThatThrownBy(() -> ledger.transfer(ORDER.toBuilder().setTo("bob 1\nposted").build()))
          .hasMessageStartingWith("INVALID_ARGUMENT: to must be");
      assertThatThrownBy(() -> ledger.transfer(ORDER.toBuilder().setCents(-5).build()))
          .hasMessageStartingWith("INVALID_ARGUMENT: cents must be");
    }
    assertThat(Journal.read(journal)).isEmpty();
  }

  @Test
  void theClientsExitCodeTellsPostedFromDeclined() throws IOException {
    try (Ledger ledger = new Ledger(journal);
        var pair = FaultyPair.start(1, server -> server.addService(LedgerCmsc.bind(ledger)))) {
      String[] args = {"transfer", "ada", "bob", "60000", "--server=" + pair.link().target()};
      assertThat(Commands.of(new LedgerClient()).execute(args)).isEqualTo(0);
      assertThat(Commands.of(new LedgerClient()).execute(args)).isEqualTo(1);
    }
    assertThat(Journal.read(journal))
        .extracting(Journal.Entry::posted)
        .containsExactly(true, false);
  }

  private void open() throws IOException {
    new Ledger(journal).close();
  }
}
