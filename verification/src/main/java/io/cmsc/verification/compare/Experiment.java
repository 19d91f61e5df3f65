package io.cmsc.verification.compare;

import static io.cmsc.verification.compare.Link.MILLI;
import static io.cmsc.verification.compare.Link.MPL_NANOS;
import static io.cmsc.verification.compare.Link.SECOND;

import java.math.BigDecimal;
import java.util.Collections;
import java.util.function.Consumer;

/** What is measured, and how. Each measurement is a run on a new {@link Link}. */
enum Experiment {
  PACKETS_TO_ACKNOWLEDGE("Packets until the sender knows that one message arrived"),
  PACKETS_IN_ALL("Packets in all, for one message"),
  DELAY("Delay to delivery"),
  SENDER_CRASH("Wait after the sender crashes"),
  RECEIVER_CRASH("Wait after the receiver crashes"),
  RECEIVER_POWER_LOSS("Wait after the receiver loses power"),
  SENDER_RECORD("The sender holds a record for"),
  RECEIVER_RECORD("The receiver holds a record for"),
  IDLE("Packets in all, for two messages six hours apart on one connection"),
  OLD_PACKETS("Copies of the sender's packets arrive ten lifetimes late"),
  CLOCK_SET_BACK("The receiver restarts with its clock 2 s back, and copies arrive"),
  CLOCK_AHEAD("Delay to the first delivery, with the sender's clock 5 s ahead");

  /** Long enough for every timer of every protocol. */
  private static final long AFTERMATH_NANOS = 10 * MPL_NANOS;

  private static final String MESSAGE = "pay";

  final String title;

  Experiment(String title) {
    this.title = title;
  }

  String measure(Contender contender) {
    Link<?> link = contender.connect();
    long start = link.now();
    link.senderHost.clockErrorNanos = this == CLOCK_AHEAD ? 5 * SECOND : 0;
    link.send(MESSAGE, this != IDLE);
    link.pass(this == CLOCK_SET_BACK ? SECOND : AFTERMATH_NANOS);
    return switch (this) {
      case PACKETS_TO_ACKNOWLEDGE -> String.valueOf(link.arrivalsWhenAcknowledged);
      case PACKETS_IN_ALL -> String.valueOf(link.arrivals);
      case DELAY, CLOCK_AHEAD ->
          link.delivered.isEmpty() ? "never" : duration(link.deliveredNanos - start);
      case SENDER_CRASH -> waitAfter(Link::restartSender, contender, link.deliveredNanos - start);
      case RECEIVER_CRASH, RECEIVER_POWER_LOSS ->
          waitAfter(
              each -> each.restartReceiver(this == RECEIVER_POWER_LOSS),
              contender,
              link.deliveredNanos - start);
      case SENDER_RECORD -> duration(link.senderReleasedNanos - start);
      case RECEIVER_RECORD -> duration(link.receiverReleasedNanos - link.deliveredNanos);
      case IDLE -> {
        link.pass(6 * 3600 * SECOND - AFTERMATH_NANOS);
        link.send("again", true);
        link.pass(AFTERMATH_NANOS);
        yield link.delivered.size() == 2 ? String.valueOf(link.arrivals) : "not delivered";
      }
      case OLD_PACKETS -> deliveriesAfterReplay(link);
      case CLOCK_SET_BACK -> {
        link.receiverHost.clockErrorNanos = -2 * SECOND;
        link.restartReceiver(false);
        // The worst moment: its clock reads what it read when the first packet came.
        link.pass(SECOND + Link.TRANSIT_NANOS);
        yield deliveriesAfterReplay(link);
      }
    };
  }

  private static String deliveriesAfterReplay(Link<?> link) {
    link.replay();
    link.pass(AFTERMATH_NANOS);
    int count = Collections.frequency(link.delivered, MESSAGE);
    return "delivered " + (count == 1 ? "once" : count == 2 ? "twice" : count + " times");
  }

  /**
   * Finds, to the millisecond, how soon after a restart a new message is delivered with no more
   * than the usual delay. The crash comes a second after an earlier message.
   */
  private static String waitAfter(Consumer<Link<?>> crash, Contender contender, long usualNanos) {
    long tooSoon = -1;
    long enough = AFTERMATH_NANOS / MILLI;
    while (enough - tooSoon > 1) {
      long millis = (tooSoon + enough) / 2;
      Link<?> link = contender.connect();
      link.send(MESSAGE, true);
      link.pass(SECOND);
      crash.accept(link);
      link.pass(millis * MILLI);
      link.send("next", true);
      link.pass(usualNanos);
      if (link.delivered.contains("next")) {
        enough = millis;
      } else {
        tooSoon = millis;
      }
    }
    return enough == AFTERMATH_NANOS / MILLI ? "never" : duration(enough * MILLI);
  }

  static String duration(long nanos) {
    long millis = (nanos + MILLI / 2) / MILLI;
    return millis < 1000
        ? millis + " ms"
        : BigDecimal.valueOf(millis, 3).stripTrailingZeros().toPlainString() + " s";
  }
}
