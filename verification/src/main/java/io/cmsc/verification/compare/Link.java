package io.cmsc.verification.compare;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.function.Supplier;

/**
 * A sender and a receiver, the network between them, and what an observer sees, in virtual time.
 */
final class Link<P> {
  static final long MILLI = 1_000_000;
  static final long SECOND = 1000 * MILLI;
  static final long TRANSIT_NANOS = 10 * MILLI;

  /** The maximum packet lifetime that the references assume, and CMSC's LT. */
  static final long MPL_NANOS = 10 * SECOND;

  /** How often the references retransmit. */
  static final long RETRY_NANOS = 200 * MILLI;

  private record Event(long nanos, long order, Runnable action) {}

  final Station<P> senderHost = new Station<>(this, packet -> carry(packet, true));
  final Station<P> receiverHost = new Station<>(this, packet -> carry(packet, false));

  /** How long each copy of the next packet takes. None loses it. */
  Supplier<List<Long>> transits = () -> List.of(TRANSIT_NANOS);

  // What has been seen. Times are those of the latest such event.
  final List<String> delivered = new ArrayList<>();
  final List<P> sentToReceiver = new ArrayList<>();
  long deliveredNanos;
  long senderReleasedNanos;
  long receiverReleasedNanos;
  int arrivals;
  int arrivalsWhenAcknowledged;

  private final Protocol<P> protocol;
  private final PriorityQueue<Event> events =
      new PriorityQueue<>(Comparator.comparingLong(Event::nanos).thenComparingLong(Event::order));
  private long now = 1_800_000_000 * SECOND;
  private long scheduled;
  private Protocol.Sender<P> sender;
  private Protocol.End<P> receiver;

  /** Starts both ends, and leaves them time to be ready. */
  Link(Protocol<P> protocol) {
    this.protocol = protocol;
    sender = protocol.startSender(senderHost);
    receiver = protocol.startReceiver(receiverHost);
    pass(5 * SECOND);
  }

  long now() {
    return now;
  }

  void after(long nanos, Runnable action) {
    events.add(new Event(now + Math.max(0, nanos), scheduled++, action));
  }

  void pass(long nanos) {
    long end = now + nanos;
    for (Event next; (next = events.peek()) != null && next.nanos <= end; ) {
      now = events.remove().nanos;
      senderReleasedNanos = sender.holdsRecord() ? now : senderReleasedNanos;
      receiverReleasedNanos = receiver.holdsRecord() ? now : receiverReleasedNanos;
      next.action.run();
    }
    now = end;
  }

  void send(String message, boolean last) {
    sender.send(message, last);
  }

  /** Has a copy of every packet that the sender has sent arrive now, in order. */
  void replay() {
    sentToReceiver.forEach(packet -> after(0, () -> receiver.receive(packet)));
  }

  void restartSender() {
    senderHost.crash(false);
    sender = protocol.startSender(senderHost);
  }

  void restartReceiver(boolean losePower) {
    receiverHost.crash(losePower);
    receiver = protocol.startReceiver(receiverHost);
  }

  /** The receiver hands a message to its application. */
  void onDelivered(String message) {
    delivered.add(message);
    deliveredNanos = now;
  }

  /** The sender knows that all its messages have arrived. */
  void onAcknowledged() {
    arrivalsWhenAcknowledged = arrivals;
  }

  private void carry(P packet, boolean toReceiver) {
    if (toReceiver) {
      sentToReceiver.add(packet);
    }
    for (long transit : transits.get()) {
      after(
          transit,
          () -> {
            arrivals++;
            (toReceiver ? receiver : sender).receive(packet);
          });
    }
  }
}
