package io.cmsc.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Appends the frames that {@link Frame} describes. A method that returns false found no room, and
 * wrote nothing.
 */
public final class FrameWriter {
  /** A longer text is cut, so that a refusal fits any datagram. */
  public static final int MAX_TEXT_BYTES = 200;

  private FrameWriter() {}

  public static int dataBytes(@Nullable Target target) {
    return FrameType.DATA.bytes() + (target == null ? 0 : target.bytes());
  }

  /** Writes all but the payload, which the caller appends. */
  public static boolean data(
      ByteBuffer out,
      int number,
      long bornNanos,
      int flags,
      int sequence,
      long expiresNanos,
      @Nullable Target target,
      int payloadBytes) {
    int tail = payloadBytes + (target == null ? 0 : target.bytes());
    if (!call(out, FrameType.DATA, tail, number, bornNanos)) {
      return false;
    }
    out.put((byte) (flags | (target == null ? 0 : Frame.TARGETED)));
    out.putInt(sequence).putLong(expiresNanos);
    if (target != null) {
      target.write(out);
    }
    return true;
  }

  /** Writes all but the ranges, which the caller appends with {@link #range}. */
  public static boolean ack(
      ByteBuffer out,
      int number,
      long bornNanos,
      int flags,
      int next,
      long expiresNanos,
      long credit,
      int ranges) {
    if (!call(out, FrameType.ACK, ranges * Frame.RANGE_BYTES, number, bornNanos)) {
      return false;
    }
    out.put((byte) flags).putInt(next).putLong(expiresNanos).putLong(credit).put((byte) ranges);
    return true;
  }

  public static void range(ByteBuffer out, int start, int length) {
    out.putShort((short) start).putShort((short) length);
  }

  public static boolean done(ByteBuffer out, int number, long bornNanos) {
    return call(out, FrameType.DONE, 0, number, bornNanos);
  }

  public static boolean inquiry(ByteBuffer out, int number, long bornNanos) {
    return call(out, FrameType.INQUIRY, 0, number, bornNanos);
  }

  public static boolean cancel(
      ByteBuffer out, int number, long bornNanos, int flags, long expiresNanos, Target target) {
    if (!call(out, FrameType.CANCEL, target.bytes(), number, bornNanos)) {
      return false;
    }
    target.write(out.put((byte) flags).putLong(expiresNanos));
    return true;
  }

  /** Writes REFUSED or ABORTED. */
  public static boolean failure(
      ByteBuffer out, FrameType type, int number, long bornNanos, int code, String text) {
    byte[] bytes = text.getBytes(UTF_8);
    int length = Math.min(bytes.length, MAX_TEXT_BYTES);
    if (!call(out, type, length, number, bornNanos)) {
      return false;
    }
    out.put((byte) code).put((byte) length).put(bytes, 0, length);
    return true;
  }

  public static boolean hint(ByteBuffer out, int number, long bornNanos, int flags, Hint hint) {
    if (!call(out, FrameType.HINT, 0, number, bornNanos)) {
      return false;
    }
    out.put((byte) flags).put((byte) hint.code);
    return true;
  }

  public static boolean probe(ByteBuffer out, Target target) {
    if (!begin(out, FrameType.PROBE, target.bytes())) {
      return false;
    }
    target.write(out);
    return true;
  }

  public static boolean probeAnswer(ByteBuffer out, int flags) {
    if (!begin(out, FrameType.PROBE_ANSWER, 0)) {
      return false;
    }
    out.put((byte) flags);
    return true;
  }

  /** Writes CHALLENGE or PROOF. */
  public static boolean token(ByteBuffer out, FrameType type, long token) {
    if (!begin(out, type, 0)) {
      return false;
    }
    out.putLong(token);
    return true;
  }

  /** Pads until the position is at least {@code end}, if there is room. */
  public static void padTo(ByteBuffer out, int end) {
    int zeros = Math.max(0, end - out.position() - FrameType.PREFIX_BYTES);
    if (out.position() < end && begin(out, FrameType.OTHER, zeros)) {
      int start = out.arrayOffset() + out.position();
      Arrays.fill(out.array(), start, start + zeros, (byte) 0);
      out.position(out.position() + zeros);
    }
  }

  private static boolean call(ByteBuffer out, FrameType type, int tail, int number, long born) {
    if (!begin(out, type, tail)) {
      return false;
    }
    out.putInt(number).putLong(born);
    return true;
  }

  private static boolean begin(ByteBuffer out, FrameType type, int tailBytes) {
    if (out.remaining() < type.bytes() + tailBytes) {
      return false;
    }
    out.put((byte) type.code).putShort((short) (type.fixedBytes + tailBytes));
    return true;
  }
}
