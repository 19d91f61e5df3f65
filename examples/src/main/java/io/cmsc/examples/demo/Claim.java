package io.cmsc.examples.demo;

import io.cmsc.CallResult;
import io.cmsc.Settlement;
import io.cmsc.examples.ledger.Order;
import io.cmsc.examples.ledger.Receipt;

/**
 * What the client was told about one transfer.
 *
 * @param entry the receipt's number, if it was posted
 */
record Claim(Order order, Kind kind, long entry) {
  enum Kind {
    POSTED,
    DECLINED,
    NOT_EXECUTED,
    UNKNOWN
  }

  /** Takes a call's result, or, if that was unknown, waits for its settlement. */
  static Claim of(Order order, CallResult<Receipt> result) {
    if (result instanceof CallResult.Replied<Receipt> replied) {
      return new Claim(order, Kind.POSTED, replied.reply().getEntry());
    }
    if (result instanceof CallResult.Unknown<Receipt> unknown) {
      return of(order, unknown.settlement().join());
    }
    return new Claim(
        order, result instanceof CallResult.Failed ? Kind.DECLINED : Kind.NOT_EXECUTED, 0);
  }

  private static Claim of(Order order, Settlement<Receipt> settlement) {
    if (settlement instanceof Settlement.Replied<Receipt> replied) {
      return new Claim(order, Kind.POSTED, replied.reply().getEntry());
    }
    if (settlement instanceof Settlement.Failed) {
      return new Claim(order, Kind.DECLINED, 0);
    }
    // A call that only started may have been cut off before it reached the journal.
    return new Claim(
        order, settlement instanceof Settlement.NeverRan ? Kind.NOT_EXECUTED : Kind.UNKNOWN, 0);
  }
}
