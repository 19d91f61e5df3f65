package io.cmsc.verification.compare;

import static io.cmsc.verification.compare.Link.MPL_NANOS;
import static io.cmsc.verification.compare.Link.RETRY_NANOS;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;

/**
 * Fletcher and Watson's Δt protocol, one way: rules 1 to 9, with their appendix's strictly
 * sequential option and its count of tries for the give-up interval. A message is one element.
 */
final class DeltaT implements Protocol<DeltaT.Packet> {
  private static final int MAX_TRIES = 11;

  /** Δt = MPL + UAT + G. Acknowledgements go at once, so UAT is 0. */
  static final long DELTA_T_NANOS = MPL_NANOS + (MAX_TRIES - 1) * RETRY_NANOS;

  // Rule 8.
  private static final long R_TIME_NANOS = 2 * DELTA_T_NANOS;
  private static final long S_TIME_NANOS = 3 * DELTA_T_NANOS;

  sealed interface Packet {}

  /** {@code drf} is the data-run flag. */
  record Data(int dsn, boolean drf, String element) implements Packet {}

  /** With {@code arf}, the receiver has no record and waits for a data-run flag. */
  record Ack(int asn, boolean arf) implements Packet {}

  @Override
  public Sender<Packet> startSender(Station<Packet> station) {
    return new Sending(station);
  }

  @Override
  public End<Packet> startReceiver(Station<Packet> station) {
    return new Receiving(station);
  }

  /** Section 6: after a crash, neither send nor receive for one S_time. */
  private static long quietNanos(Station<Packet> station) {
    return station.crashes() == 0 ? 0 : S_TIME_NANOS;
  }

  private static final class Element {
    final int sequence;
    final String text;
    int tries;
    long sentNanos;

    Element(int sequence, String text) {
      this.sequence = sequence;
      this.text = text;
    }
  }

  private static final class Sending implements Sender<Packet> {
    private final Station<Packet> station;
    private final List<Element> output = new ArrayList<>();
    private final ArrayDeque<String> waiting = new ArrayDeque<>();
    private final long quietUntilNanos;
    private int next;

    /** When S_timer reaches zero, or 0 if it has. */
    private long sTimerNanos;

    Sending(Station<Packet> station) {
      this.station = station;
      this.quietUntilNanos = station.ticks() + quietNanos(station);
      station.after(quietNanos(station), this::transmit);
    }

    @Override
    public void send(String message, boolean last) {
      waiting.add(message);
      transmit();
    }

    /** Rule 7: nothing goes while an element that has had its last try is unacknowledged. */
    private boolean maySend() {
      return station.ticks() >= quietUntilNanos
          && output.stream().noneMatch(element -> element.tries == MAX_TRIES);
    }

    private void transmit() {
      while (maySend() && !waiting.isEmpty()) {
        output.add(new Element(next++, waiting.remove())); // Rule 5.
      }
      for (Element element : output) {
        if (maySend() && station.ticks() >= element.sentNanos + RETRY_NANOS) {
          element.tries++;
          element.sentNanos = station.ticks();
          boolean drf = element == output.get(0); // Rule 6.
          station.transmit(new Data(element.sequence, drf, element.text));
          station.after(RETRY_NANOS, this::transmit);
          sTimerNanos = station.ticks() + S_TIME_NANOS; // Rule 4.
          station.after(S_TIME_NANOS, this::closeIfDue);
        }
      }
    }

    /** Rule 9. What is still unacknowledged has failed, and any number may come next. */
    private void closeIfDue() {
      if (sTimerNanos == station.ticks()) {
        sTimerNanos = 0;
        output.clear();
        next = 0;
        transmit();
      }
    }

    @Override
    public void receive(Packet packet) {
      if (packet instanceof Ack ack && !ack.arf && holdsRecord() && ack.asn <= next) {
        if (output.removeIf(element -> element.sequence < ack.asn) && output.isEmpty()) {
          station.link.onAcknowledged();
        }
        transmit();
      }
    }

    @Override
    public boolean holdsRecord() {
      return sTimerNanos != 0;
    }
  }

  private static final class Receiving implements End<Packet> {
    private final Station<Packet> station;
    private final long quietUntilNanos;
    private int leftEdge;

    /** When R_timer reaches zero, or 0 if it has. */
    private long rTimerNanos;

    Receiving(Station<Packet> station) {
      this.station = station;
      this.quietUntilNanos = station.ticks() + quietNanos(station);
    }

    @Override
    public void receive(Packet packet) {
      if (!(packet instanceof Data data) || station.ticks() < quietUntilNanos) {
        return;
      }
      // Rule 3: with no record the flag decides, and with one the number does.
      if (holdsRecord() ? data.dsn == leftEdge : data.drf) {
        leftEdge = data.dsn + 1;
        station.link.onDelivered(data.element);
        rTimerNanos = station.ticks() + R_TIME_NANOS; // Rule 1.
        station.after(R_TIME_NANOS, this::closeIfDue);
      }
      station.transmit(new Ack(leftEdge, !holdsRecord()));
    }

    /** Rule 2. */
    private void closeIfDue() {
      rTimerNanos = rTimerNanos == station.ticks() ? 0 : rTimerNanos;
    }

    @Override
    public boolean holdsRecord() {
      return rTimerNanos != 0;
    }
  }
}
