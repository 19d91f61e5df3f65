package io.cmsc.wire;

import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.time.Instant;

/**
 * Describes a datagram for a person: a line for its header, and one for each frame. No payloads.
 */
public final class Dissector {
  private Dissector() {}

  /** Describes the body between the position and the limit, and moves neither. */
  public static String describe(
      String arrow, InetSocketAddress peer, int datagramBytes, ByteBuffer body, boolean toClient) {
    StringBuilder text = new StringBuilder();
    text.append(arrow).append(' ').append(Target.of(peer)).append(' ');
    text.append(datagramBytes).append(" bytes");
    ByteBuffer in = body.duplicate();
    Header header = new Header();
    if (!header.read(in, toClient)) {
      return text.append(", malformed").toString();
    }
    text.append(
        String.format(" client=%016x/%d/%d", header.clientId, header.clientEpoch, header.path));
    if (toClient) {
      text.append(String.format(" server=%016x/%d", header.serverId, header.serverEpoch));
    }
    text.append(" time=").append(time(header.timeNanos));
    flags(text, header.flags, "URGENT", "STORED_ID", "PROVEN", "CLOSED", "PATIENT");
    Frame frame = new Frame();
    frame.wrap(in);
    while (frame.next()) {
      describe(text.append("\n     "), frame);
    }
    return frame.isMalformed() ? text + "\n     malformed frame" : text.toString();
  }

  private static void describe(StringBuilder text, Frame frame) {
    text.append(frame.type == FrameType.OTHER ? "PADDING" : frame.type.name());
    if (frame.type.namesCall()) {
      text.append(" call=").append(Integer.toUnsignedString(frame.number));
      text.append(" born=").append(time(frame.bornNanos));
    }
    switch (frame.type) {
      case DATA -> {
        text.append(" seq=").append(Integer.toUnsignedString(frame.sequence));
        flags(text, frame.flags, "FIRST", "LAST", "", "REQUEST_RECEIVED");
        text.append(" expires=").append(time(frame.expiresNanos));
        if (frame.has(Frame.TARGETED)) {
          text.append(" target=").append(frame.target);
        }
        text.append(" payload=").append(frame.tailBytes);
      }
      case ACK -> {
        text.append(" next=").append(Integer.toUnsignedString(frame.sequence));
        text.append(" credit=").append(frame.credit);
        flags(text, frame.flags, "STARTED");
        for (int range = 0; range < frame.rangeCount(); range++) {
          text.append(" +").append(frame.rangeStart(range));
          text.append('x').append(frame.rangeLength(range));
        }
      }
      case CANCEL ->
          flags(text.append(" target=").append(frame.target), frame.flags, "WANTS_REPLY");
      case REFUSED, ABORTED ->
          text.append(" code=").append(frame.code).append(" \"").append(frame.text()).append('"');
      case HINT -> flags(text.append(' ').append(frame.hint), frame.flags, "OWNER", "AIMED_AT_ID");
      case PROBE -> text.append(" target=").append(frame.target);
      case PROBE_ANSWER -> flags(text, frame.flags, "OWNER");
      case DONE, INQUIRY, CHALLENGE, PROOF, OTHER -> {}
    }
  }

  private static void flags(StringBuilder text, int flags, String... names) {
    for (int bit = 0; bit < names.length; bit++) {
      if ((flags & (1 << bit)) != 0 && !names[bit].isEmpty()) {
        text.append(' ').append(names[bit]);
      }
    }
  }

  /** The time of day, in UTC. */
  private static String time(long nanos) {
    return Instant.ofEpochSecond(0, nanos / 1000 * 1000).toString().substring(11);
  }
}
