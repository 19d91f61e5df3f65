package io.cmsc.examples.ledger;

import io.grpc.Status;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Pattern;

/** The service. It has no idempotency keys and no table of requests seen: it trusts CMSC. */
public final class Ledger implements LedgerCmsc.Service, Closeable {
  /** Every account starts with this much. */
  public static final long OPENING_CENTS = 100_000;

  private static final long MAX_CENTS = 1_000_000_000_000L;
  private static final Pattern NAME = Pattern.compile(Journal.NAME);

  private final Map<String, Long> balances = new HashMap<>();
  private final Journal journal;

  /** Opens the ledger that a journal holds, or a new one if there is no such file. */
  public Ledger(Path journalFile) throws IOException {
    journal = new Journal(journalFile);
    journal.recovered().forEach(this::apply);
  }

  @Override
  public Receipt transfer(Order order) {
    checkName("reference", order.getReference());
    checkName("from", order.getFrom());
    checkName("to", order.getTo());
    if (order.getCents() < 1 || order.getCents() > MAX_CENTS) {
      throw Status.INVALID_ARGUMENT
          .withDescription("cents must be from 1 to " + MAX_CENTS)
          .asRuntimeException();
    }
    Journal.Entry entry;
    try {
      synchronized (this) {
        entry = journal.append(order, balance(order.getFrom()) >= order.getCents());
        apply(entry);
      }
      // Outside the lock, so that concurrent transfers share the wait for the disk.
      journal.sync();
    } catch (IOException e) {
      throw Status.INTERNAL
          .withDescription("cannot write the journal: " + e.getMessage())
          .asRuntimeException();
    }
    if (!entry.posted()) {
      throw Status.FAILED_PRECONDITION
          .withDescription(order.getFrom() + " has too little money")
          .asRuntimeException();
    }
    return Receipt.newBuilder().setEntry(entry.number()).build();
  }

  @Override
  public synchronized Balance getBalance(Account account) {
    checkName("name", account.getName());
    return Balance.newBuilder().setCents(balance(account.getName())).build();
  }

  private long balance(String account) {
    return balances.getOrDefault(account, OPENING_CENTS);
  }

  private void apply(Journal.Entry entry) {
    if (entry.posted()) {
      Order order = entry.order();
      balances.put(order.getFrom(), balance(order.getFrom()) - order.getCents());
      balances.put(order.getTo(), balance(order.getTo()) + order.getCents());
    }
  }

  private static void checkName(String field, String value) {
    if (!NAME.matcher(value).matches()) {
      throw Status.INVALID_ARGUMENT
          .withDescription(field + " must be 1 to 64 ASCII letters, digits, '.', '-' or '_'")
          .asRuntimeException();
    }
  }

  @Override
  public void close() throws IOException {
    journal.close();
  }
}
