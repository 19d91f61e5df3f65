package io.cmsc.verification.fuzz;

import io.cmsc.wire.Envelope;
import io.cmsc.wire.Frame;
import io.cmsc.wire.FrameType;
import io.cmsc.wire.FrameWriter;
import io.cmsc.wire.Hint;
import io.cmsc.wire.Target;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/** Makes datagrams and frames as a peer would that keeps to the layout and to nothing else. */
final class Datagrams {
  static final long SECOND = 1_000_000_000;
  static final long START_NANOS = 1_800_000_000 * SECOND;
  static final InetSocketAddress SERVER = loopback(7000);
  static final int MAX_BODY_BYTES = 4096;

  private static final List<FrameType> TYPES =
      Stream.concat(
              Stream.of(FrameType.DATA, FrameType.DATA, FrameType.DATA, FrameType.ACK),
              Stream.of(FrameType.values()))
          .toList();

  private Datagrams() {}

  /** An address to tell an endpoint of. No socket is opened. */
  static InetSocketAddress loopback(int port) {
    return new InetSocketAddress(InetAddress.getLoopbackAddress(), port);
  }

  static Envelope plain(Envelope.Side side) {
    return Envelope.of(side, null, new SplittableRandom(0));
  }

  /** Gives a body, cut to {@link #MAX_BODY_BYTES}, a valid checksum or seal. */
  static byte[] wrap(Envelope sender, byte[] body) {
    int length = Math.min(body.length, MAX_BODY_BYTES);
    ByteBuffer out = ByteBuffer.allocate(sender.bodyOffset() + length + sender.trailerBytes());
    sender.close(out.position(sender.bodyOffset()).put(body, 0, length), sender.sendingKey());
    return out.array();
  }

  static byte[] remaining(ByteBuffer buffer) {
    byte[] bytes = new byte[buffer.remaining()];
    buffer.duplicate().get(bytes);
    return bytes;
  }

  /** Appends a frame of any type, more or less about the given call, if there is room. */
  static void forge(ByteBuffer out, Tape tape, int callNumber, long callBorn, long serverId) {
    int number = (int) tape.near(callNumber);
    long born = tape.near(callBorn);
    long expires = tape.near(born + 10 * SECOND);
    int flags = tape.below(16) & ~Frame.TARGETED;
    Target target = tape.oneIn(2) ? Target.of(SERVER) : Target.ofId(tape.near(serverId));
    FrameType type = tape.oneOf(TYPES);
    switch (type) {
      case DATA -> {
        boolean first = (flags & Frame.FIRST) != 0;
        int sequence = first ? 0 : (int) tape.near(tape.below(6));
        int size = tape.below(tape.oneIn(2) ? 1100 : 4);
        if (FrameWriter.data(
            out, number, born, flags, sequence, expires, first ? target : null, size)) {
          out.position(out.position() + size);
        }
      }
      case ACK -> {
        int next = (int) tape.near(tape.below(6));
        long credit = tape.near(32_768);
        int ranges = tape.below(4);
        if (FrameWriter.ack(out, number, born, flags, next, expires, credit, ranges)) {
          for (int range = 0; range < ranges; range++) {
            FrameWriter.range(out, (int) tape.near(1 + 2L * range), (int) tape.near(1));
          }
        }
      }
      case DONE -> FrameWriter.done(out, number, born);
      case CANCEL -> FrameWriter.cancel(out, number, born, flags, expires, target);
      case INQUIRY -> FrameWriter.inquiry(out, number, born);
      case REFUSED, ABORTED ->
          FrameWriter.failure(out, type, number, born, tape.below(256), "no\n\033[2J");
      case HINT -> FrameWriter.hint(out, number, born, flags, tape.oneOf(List.of(Hint.values())));
      case PROBE -> FrameWriter.probe(out, target);
      case PROBE_ANSWER -> FrameWriter.probeAnswer(out, flags);
      case CHALLENGE, PROOF -> FrameWriter.token(out, type, tape.near(0));
      case OTHER -> FrameWriter.padTo(out, out.position() + tape.below(400));
    }
  }
}
