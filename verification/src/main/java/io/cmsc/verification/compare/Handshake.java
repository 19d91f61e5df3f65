package io.cmsc.verification.compare;

import static io.cmsc.verification.compare.Link.MPL_NANOS;
import static io.cmsc.verification.compare.Link.RETRY_NANOS;
import static io.cmsc.verification.compare.Numbering.after;

import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * The three-way handshake, with data one way and one packet outstanding. Data rides on the third
 * packet and the close on the last data, which makes the fewest packets that are safe: five.
 */
final class Handshake implements Protocol<Handshake.Packet> {
  enum Kind {
    SYN,
    SYN_ACK,
    DATA,
    /** The last data, and the sender's close. */
    DATA_FIN,
    /** Moves the sender's numbers to {@code resumeAt}. */
    RESYNC,
    ACK,
    /** An acknowledgement, and the receiver's close. */
    ACK_FIN,
    /** Says that the connection which expects {@code sequence} does not exist. */
    RESET
  }

  record Packet(Kind kind, long sequence, long ack, String data, long resumeAt) {
    Packet(Kind kind, long sequence, long ack) {
      this(kind, sequence, ack, "", 0);
    }

    /** The number of the packet that follows this one. */
    long next() {
      return kind == Kind.RESYNC ? resumeAt : after(sequence);
    }
  }

  private record Message(String text, boolean last) {}

  private final Numbering.Scheme scheme;

  Handshake(Numbering.Scheme scheme) {
    this.scheme = scheme;
  }

  @Override
  public Sender<Packet> startSender(Station<Packet> station) {
    return new Sending(station, new Numbering(scheme, station));
  }

  @Override
  public End<Packet> startReceiver(Station<Packet> station) {
    return new Receiving(station, new Numbering(scheme, station));
  }

  private static final class Sending implements Sender<Packet> {
    private final Station<Packet> station;
    private final Numbering numbering;
    private final ArrayDeque<Message> waiting = new ArrayDeque<>();
    private @Nullable Packet outstanding;
    private boolean open;
    private long next;
    private long peerNext;

    Sending(Station<Packet> station, Numbering numbering) {
      this.station = station;
      this.numbering = numbering;
      station.after(numbering.quietNanos(), this::proceed);
      station.after(MPL_NANOS, this::watchCurve);
    }

    @Override
    public void send(String message, boolean last) {
      waiting.add(new Message(message, last));
      proceed();
    }

    /** The test for the forbidden zone must be made at fixed intervals, even when idle. */
    private void watchCurve() {
      if (open && outstanding == null && numbering.nearsForbiddenZone(next)) {
        begin(new Packet(Kind.RESYNC, next, peerNext, "", numbering.initial()));
      }
      station.after(MPL_NANOS, this::watchCurve);
    }

    private void proceed() {
      if (outstanding != null || waiting.isEmpty() || numbering.quietNanos() > 0) {
        return;
      }
      if (open) {
        Message message = waiting.remove();
        begin(
            new Packet(message.last ? Kind.DATA_FIN : Kind.DATA, next, peerNext, message.text, 0));
      } else {
        begin(new Packet(Kind.SYN, numbering.initial(), 0));
      }
    }

    private void begin(Packet packet) {
      outstanding = packet;
      next = packet.next();
      repeat(packet);
    }

    private void repeat(Packet packet) {
      if (packet.equals(outstanding)) {
        station.transmit(packet);
        station.after(RETRY_NANOS, () -> repeat(packet));
      }
    }

    @Override
    public void receive(Packet packet) {
      if (numbering.quietNanos() > 0) {
        return;
      }
      boolean answers = outstanding != null && packet.ack == after(outstanding.sequence);
      if (packet.kind == Kind.RESET) {
        if (open && packet.sequence == peerNext) {
          close();
        }
      } else if (!open && answers && packet.kind == Kind.SYN_ACK) {
        open = true;
        outstanding = null;
        peerNext = packet.next();
      } else if (!open) {
        // Either the acknowledgement of its close was lost, or an old packet has misled the peer.
        station.transmit(new Packet(Kind.RESET, packet.ack, 0));
      } else if (answers) {
        outstanding = null;
        station.link.onAcknowledged();
        if (packet.kind == Kind.ACK_FIN) {
          station.transmit(new Packet(Kind.ACK, next, packet.next()));
          close();
        }
      }
      proceed();
    }

    private void close() {
      open = false;
      outstanding = null;
      numbering.onClosed(next);
    }

    @Override
    public boolean holdsRecord() {
      return open || outstanding != null || numbering.holdsEntry();
    }
  }

  private static final class Receiving implements End<Packet> {
    private final Station<Packet> station;
    private final Numbering numbering;

    /** The answer to the last packet accepted, or null if there is no connection. */
    private @Nullable Packet answer;

    private long expected;
    private long next;

    Receiving(Station<Packet> station, Numbering numbering) {
      this.station = station;
      this.numbering = numbering;
    }

    @Override
    public void receive(Packet packet) {
      if (numbering.quietNanos() > 0) {
        return;
      }
      if (answer == null) {
        if (packet.kind == Kind.SYN) {
          long initial = numbering.initial();
          next = after(initial);
          accept(packet, new Packet(Kind.SYN_ACK, initial, packet.next()));
        } else if (packet.kind != Kind.RESET && packet.kind != Kind.ACK) {
          station.transmit(new Packet(Kind.RESET, packet.ack, 0));
        }
      } else if (packet.kind == Kind.RESET || packet.kind == Kind.ACK) {
        if (packet.sequence == answer.ack) {
          numbering.onClosed(after(next));
          answer = null;
        }
      } else if (packet.kind != Kind.SYN && packet.sequence == expected && packet.ack == next) {
        // Only a packet that quotes this end's number shows that the SYN was not an old one.
        if (packet.kind != Kind.RESYNC) {
          station.link.onDelivered(packet.data);
        }
        Kind kind = packet.kind == Kind.DATA_FIN ? Kind.ACK_FIN : Kind.ACK;
        accept(packet, new Packet(kind, next, after(packet.sequence)));
      } else {
        station.transmit(answer);
      }
    }

    private void accept(Packet packet, Packet reply) {
      expected = packet.next();
      answer = reply;
      repeat(reply);
    }

    private void repeat(Packet reply) {
      if (reply.equals(answer)) {
        station.transmit(reply);
        if (reply.kind != Kind.ACK) {
          station.after(RETRY_NANOS, () -> repeat(reply));
        }
      }
    }

    @Override
    public boolean holdsRecord() {
      return answer != null || numbering.holdsEntry();
    }
  }
}
