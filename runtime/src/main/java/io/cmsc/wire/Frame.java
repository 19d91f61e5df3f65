package io.cmsc.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A cursor over the frames that follow a header. Its fields describe the current frame; those that
 * the frame's type lacks are stale. {@link FrameWriter} is its counterpart.
 *
 * <pre>
 *   every frame    type (1), length of the rest (2)
 *   "call"         number (4), born (8)
 *
 *   DATA           call, flags (1), sequence (4), expires (8), target if TARGETED, payload
 *   ACK            call, flags (1), next (4), expires (8), credit (8), n (1), n x range (4)
 *   DONE           call
 *   CANCEL         call, flags (1), expires (8), target
 *   INQUIRY        call
 *   REFUSED        call, status code (1), n (1), text (n)
 *   ABORTED        call, status code (1), n (1), text (n)
 *   HINT           call, flags (1), hint (1)
 *   PROBE          target
 *   PROBE_ANSWER   flags (1)
 *   CHALLENGE      token (8)
 *   PROOF          token (8)
 * </pre>
 */
public final class Frame {
  /** DATA: the first message of its connection. */
  public static final int FIRST = 1;

  /** DATA: the last message of its connection. */
  public static final int LAST = 2;

  /** DATA: a target follows, as it does in the first message of a request. */
  public static final int TARGETED = 4;

  /** DATA of a reply: it acknowledges the whole request. */
  public static final int REQUEST_RECEIVED = 8;

  /** ACK of a request: the call has started. */
  public static final int STARTED = 1;

  /** CANCEL: the client would still like the reply, if the handler makes one. */
  public static final int WANTS_REPLY = 1;

  /** HINT and PROBE_ANSWER: the target was an address, and this server owns it. */
  public static final int OWNER = 1;

  /** HINT: the target was an id. */
  public static final int AIMED_AT_ID = 2;

  public static final int MAX_RANGES = 32;
  public static final int RANGE_BYTES = 4;

  public FrameType type = FrameType.OTHER;
  public int number;
  public long bornNanos;
  public int flags;

  /** DATA: its sequence number. ACK: the first number not yet received. */
  public int sequence;

  /** DATA and CANCEL: Texpire. ACK: that of the last message received in order, or 0. */
  public long expiresNanos;

  /** ACK: the offset in the connection's bytes up to which the sender may go. */
  public long credit;

  public int code;
  public long token;
  public Target target = Target.ofId(0);

  /** HINT: null if it is one of a later release. */
  public @Nullable Hint hint;

  /** The size of what follows the fixed fields: a payload, ranges or text. */
  public int tailBytes;

  private ByteBuffer in = ByteBuffer.allocate(0);
  private int tailOffset;
  private boolean malformed;

  /** Starts before the frame at the position of {@code body}. */
  public void wrap(ByteBuffer body) {
    in = body;
    malformed = false;
  }

  /** Moves to the next frame. False at the end, or if that frame is {@link #isMalformed}. */
  public boolean next() {
    if (!in.hasRemaining()) {
      return false;
    }
    malformed = in.remaining() < FrameType.PREFIX_BYTES || !read();
    return !malformed;
  }

  public boolean isMalformed() {
    return malformed;
  }

  public boolean has(int flag) {
    return (flags & flag) != 0;
  }

  public void copyPayload(byte[] to, int offset) {
    in.get(tailOffset, to, offset, tailBytes);
  }

  public int rangeCount() {
    return tailBytes / RANGE_BYTES;
  }

  /** How far past {@link #sequence} a range of received messages starts. */
  public int rangeStart(int index) {
    return Short.toUnsignedInt(in.getShort(tailOffset + index * RANGE_BYTES));
  }

  public int rangeLength(int index) {
    return Short.toUnsignedInt(in.getShort(tailOffset + index * RANGE_BYTES + 2));
  }

  /** The peer's text, without control characters, since it ends up in logs. */
  public String text() {
    byte[] bytes = new byte[tailBytes];
    copyPayload(bytes, 0);
    return new String(bytes, UTF_8).replaceAll("[\\p{C}\\p{Zl}\\p{Zp}]", "?");
  }

  private boolean read() {
    type = FrameType.of(Byte.toUnsignedInt(in.get()));
    int length = Short.toUnsignedInt(in.getShort());
    if (length > in.remaining() || length < type.fixedBytes) {
      return false;
    }
    int end = in.position() + length;
    if (type.namesCall()) {
      number = in.getInt();
      bornNanos = in.getLong();
      if (!Header.isTime(bornNanos)) {
        return false;
      }
    }
    tailBytes = 0;
    boolean sound = readFields(end) && tailBytes <= end - in.position();
    tailOffset = in.position();
    in.position(end);
    return sound;
  }

  private boolean readFields(int end) {
    switch (type) {
      case DATA -> {
        flags = Byte.toUnsignedInt(in.get());
        sequence = in.getInt();
        boolean sound = readExpiry() && (!has(TARGETED) || readTarget(end));
        tailBytes = end - in.position();
        return sound && (!has(FIRST) || sequence == 0) && (!has(TARGETED) || has(FIRST));
      }
      case ACK -> {
        flags = Byte.toUnsignedInt(in.get());
        sequence = in.getInt();
        expiresNanos = in.getLong();
        credit = in.getLong();
        tailBytes = Byte.toUnsignedInt(in.get()) * RANGE_BYTES;
        return rangeCount() <= MAX_RANGES;
      }
      case CANCEL -> {
        flags = Byte.toUnsignedInt(in.get());
        return readExpiry() && readTarget(end);
      }
      case REFUSED, ABORTED -> {
        code = Byte.toUnsignedInt(in.get());
        tailBytes = Byte.toUnsignedInt(in.get());
      }
      case HINT -> {
        flags = Byte.toUnsignedInt(in.get());
        hint = Hint.of(in.get());
      }
      case PROBE -> {
        return readTarget(end);
      }
      case PROBE_ANSWER -> flags = Byte.toUnsignedInt(in.get());
      case CHALLENGE, PROOF -> token = in.getLong();
      case DONE, INQUIRY, OTHER -> {}
    }
    return true;
  }

  private boolean readExpiry() {
    expiresNanos = in.getLong();
    return Header.isTime(expiresNanos) && expiresNanos > bornNanos;
  }

  private boolean readTarget(int end) {
    Target read = Target.read(in, end, target);
    if (read != null) {
      target = read;
    }
    return read != null;
  }
}
