package io.cmsc.protocol;

import static io.cmsc.protocol.Settings.NEVER;

import io.cmsc.protocol.Message.State;
import io.cmsc.wire.Frame;
import org.jspecify.annotations.Nullable;

/**
 * One connection's unacknowledged messages: which have arrived, which are lost, and when to probe.
 * It is adapted from RFC 9002, section 6, with a connection's transmissions in place of packet
 * numbers.
 */
final class Recovery {
  private static final int REORDERING_THRESHOLD = 3;
  private static final int PERSISTENT_TIMEOUTS = 3;

  private final Path path;
  private Message[] ring = new Message[1];

  /** The oldest sequence number not cumulatively acknowledged, and the next to be used. */
  private long base;

  private long next;
  private long baseExpiresNanos;
  private long ackedBytes;
  private int inFlight;
  private int lost;
  private long order;
  private long largestAckedOrder;
  private long lastSentNanos;
  private long lossNanos = NEVER;
  private int timeouts;

  /** When the oldest message had last been sent, as this run of time-outs began. */
  private long unansweredNanos;

  Recovery(Path path) {
    this.path = path;
  }

  long base() {
    return base;
  }

  long next() {
    return next;
  }

  int outstanding() {
    return (int) (next - base);
  }

  long ackedBytes() {
    return ackedBytes;
  }

  /** The Texpire of the last message acknowledged in order, or 0. */
  long baseExpiresNanos() {
    return baseExpiresNanos;
  }

  boolean hasLost() {
    return lost > 0;
  }

  @Nullable Message oldest() {
    return base == next ? null : at(base);
  }

  Message firstLost() {
    long sequence = base;
    while (at(sequence).state != State.LOST) {
      sequence++;
    }
    return at(sequence);
  }

  private Message at(long sequence) {
    return ring[(int) sequence & (ring.length - 1)];
  }

  void add(Message message) {
    if (outstanding() == ring.length) {
      Message[] larger = new Message[ring.length * 2];
      for (long sequence = base; sequence < next; sequence++) {
        larger[(int) sequence & (larger.length - 1)] = at(sequence);
      }
      ring = larger;
    }
    ring[(int) next++ & (ring.length - 1)] = message;
    lost++;
  }

  void onSent(Message message, long now) {
    if (message.state == State.LOST) {
      message.state = State.IN_FLIGHT;
      lost--;
      inFlight++;
      path.congestion.onSent(message.cost(), now);
    }
    message.transmissions++;
    message.sentNanos = now;
    message.order = ++order;
    lastSentNanos = now;
  }

  /** Takes an acknowledgement, unless it is stale. */
  void onAck(Frame ack, long mask, long echoNanos, long now) {
    long count = (ack.sequence - base) & mask;
    // The stamp tells this number from the same one a lap ago (Theorem 6).
    if (count > outstanding()
        || ack.expiresNanos
            != (count == 0 ? baseExpiresNanos : at(base + count - 1).expiresNanos)) {
      return;
    }
    advance(count, echoNanos);
    for (int range = 0; range < ack.rangeCount(); range++) {
      // The message at the base is the one missing, so a range that claims it is nonsense.
      long start = base + Math.max(1, ack.rangeStart(range));
      long end = Math.min(next, base + ack.rangeStart(range) + ack.rangeLength(range));
      for (long sequence = start; sequence < end; sequence++) {
        acknowledge(at(sequence), echoNanos);
      }
    }
    detectLosses(now);
  }

  void advance(long count, long echoNanos) {
    for (long end = base + count; base < end; base++) {
      Message message = at(base);
      acknowledge(message, echoNanos);
      baseExpiresNanos = message.expiresNanos;
      ackedBytes += message.length;
      ring[(int) base & (ring.length - 1)] = null;
    }
    if (base == next) {
      lossNanos = NEVER;
    }
  }

  private void acknowledge(Message message, long echoNanos) {
    if (message.state == State.ACKED) {
      return;
    }
    if (message.state == State.LOST) {
      lost--;
    } else {
      inFlight--;
      path.congestion.onAcked(message.cost(), message.sentNanos);
    }
    message.state = State.ACKED;
    timeouts = 0;
    // If the peer had not seen a datagram as late as the retransmission, the original got through.
    if (message.transmissions == 1 || echoNanos >= message.sentNanos) {
      largestAckedOrder = Math.max(largestAckedOrder, message.order);
    }
  }

  private void detectLosses(long now) {
    lossNanos = NEVER;
    long delayNanos = path.roundTrip.lossDelayNanos();
    for (long sequence = base; sequence < next; sequence++) {
      Message message = at(sequence);
      if (message.order > largestAckedOrder && message.transmissions == 1) {
        return;
      }
      if (message.state != State.IN_FLIGHT || message.order > largestAckedOrder) {
        continue;
      }
      if (message.order + REORDERING_THRESHOLD <= largestAckedOrder
          || message.sentNanos + delayNanos <= now) {
        markLost(message);
        path.congestion.onLoss(message.sentNanos, now);
      } else {
        lossNanos = Math.min(lossNanos, message.sentNanos + delayNanos);
      }
    }
  }

  private void markLost(Message message) {
    message.state = State.LOST;
    inFlight--;
    lost++;
    path.congestion.forget(message.cost());
  }

  /** Queues everything to be sent again, for a reason that is not the network's. */
  void requeue() {
    for (long sequence = base; sequence < next; sequence++) {
      if (at(sequence).state == State.IN_FLIGHT) {
        markLost(at(sequence));
      }
    }
    lossNanos = NEVER;
    timeouts = 0;
  }

  /** Gives up on every message. */
  void clear() {
    if (base != next) {
      requeue();
      ring = new Message[1];
      base = next;
      lost = 0;
    }
  }

  void resetBackOff() {
    timeouts = 0;
  }

  long nextTimer(long timeoutNanos, long capNanos) {
    return inFlight == 0
        ? NEVER
        : Math.min(lossNanos, lastSentNanos + RoundTrip.backOff(timeoutNanos, timeouts, capNanos));
  }

  /** Returns whether the oldest message should go out as a probe. */
  boolean onTimer(long now, long timeoutNanos, long capNanos) {
    if (lossNanos <= now) {
      detectLosses(now);
    }
    if (nextTimer(timeoutNanos, capNanos) > now) {
      return false;
    }
    // Small calls have no later messages to reveal a loss, so a second time-out stands for one.
    // The first may be a slow handler, and so may any that comes before an acknowledgement is due.
    if (timeouts == 0) {
      unansweredNanos = at(base).sentNanos;
    }
    long waited = RoundTrip.backOff(timeoutNanos, timeouts, capNanos);
    if (++timeouts >= 2 && waited >= path.roundTrip.timeoutNanos()) {
      // Not the last probe's time, or one outage would halve the window at every time-out.
      path.congestion.onLoss(unansweredNanos, now);
      if (path.roundTrip.isSampled()
          && now - path.heardNanos > PERSISTENT_TIMEOUTS * path.roundTrip.timeoutNanos()) {
        path.congestion.onPersistentLoss();
      }
    }
    lastSentNanos = now;
    return true;
  }
}
