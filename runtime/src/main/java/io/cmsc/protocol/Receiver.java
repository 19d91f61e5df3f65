package io.cmsc.protocol;

import io.cmsc.wire.Frame;
import io.cmsc.wire.FrameWriter;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The receiving end of a simplex CMSC connection (§4.2). It drops duplicates, puts messages in
 * order, and grants credit as the application reads.
 */
final class Receiver {
  /** The credit that every connection starts with. */
  static final int INITIAL_WINDOW_BYTES = 32 * 1024;

  /** What a message that is held out of order costs besides its payload. */
  private static final int HELD_OVERHEAD_BYTES = 128;

  private static final byte[] NO_BYTES = new byte[0];

  enum Arrival {
    /** It was the next in order, and leaves no gap. */
    IN_ORDER,
    /** It is new, and there is or was a gap, which the sender should hear of at once. */
    OUT_OF_ORDER,
    DUPLICATE,
    /** The sender broke a limit. */
    DROPPED
  }

  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Held(byte[] payload, long expiresNanos, boolean last) {}

  private final Path path;

  /** CUM_SN + 1, without the wrap. */
  private long next;

  /** The Texpire of the message at CUM_SN. */
  private long cumExpiresNanos;

  private boolean complete;
  private @Nullable TreeMap<Long, Held> held;
  private int heldPayloadBytes;
  private byte[] ready = NO_BYTES;
  private int readyLength;
  private int lastTakenLength;
  private long receivedBytes;
  private long consumedBytes;
  private long credit = INITIAL_WINDOW_BYTES;
  private int window = INITIAL_WINDOW_BYTES;
  private boolean discarding;

  Receiver(Path path) {
    this.path = path;
  }

  /** Whether everything up to and including LAST has arrived. */
  boolean isComplete() {
    return complete;
  }

  /** What has arrived and the application has not yet read. */
  long heldBytes() {
    int messages = held == null ? 0 : held.size();
    return receivedBytes - consumedBytes + heldPayloadBytes + (long) messages * HELD_OVERHEAD_BYTES;
  }

  Arrival onData(Frame data) {
    long mask = path.endpoint.settings.sequenceMask();
    long ahead = (data.sequence - next) & mask;
    // At or behind CUM_SN is a duplicate. Stamps never fall along a connection, so an earlier stamp
    // gives away a message from a lap ago, whatever any clock says.
    if (complete || ahead > mask / 2 || data.expiresNanos < cumExpiresNanos) {
      return Arrival.DUPLICATE;
    }
    if (ahead >= Sender.MAX_OUTSTANDING || receivedBytes + data.tailBytes > credit) {
      return Arrival.DROPPED;
    }
    if (ahead > 0) {
      return hold(next + ahead, data);
    }
    data.copyPayload(room(data.tailBytes), readyLength);
    accept(data.tailBytes, data.expiresNanos, data.has(Frame.LAST));
    if (held == null) {
      return Arrival.IN_ORDER;
    }
    for (Held each; !complete && (each = held.remove(next)) != null; ) {
      heldPayloadBytes -= each.payload.length;
      System.arraycopy(
          each.payload, 0, room(each.payload.length), readyLength, each.payload.length);
      accept(each.payload.length, each.expiresNanos, each.last);
    }
    if (complete || held.isEmpty()) {
      held = null;
      heldPayloadBytes = 0;
    }
    return Arrival.OUT_OF_ORDER;
  }

  private Arrival hold(long sequence, Frame data) {
    if (held != null && held.containsKey(sequence)) {
      return Arrival.DUPLICATE;
    }
    if (receivedBytes + heldPayloadBytes + data.tailBytes > credit) {
      return Arrival.DROPPED;
    }
    if (held == null) {
      held = new TreeMap<>();
    }
    byte[] payload = new byte[data.tailBytes];
    data.copyPayload(payload, 0);
    held.put(sequence, new Held(payload, data.expiresNanos, data.has(Frame.LAST)));
    heldPayloadBytes += payload.length;
    return Arrival.OUT_OF_ORDER;
  }

  private byte[] room(int bytes) {
    int needed = readyLength + bytes;
    if (needed > ready.length) {
      ready =
          Arrays.copyOf(ready, readyLength == 0 ? needed : Math.max(needed * 2, lastTakenLength));
    }
    return ready;
  }

  private void accept(int bytes, long expiresNanos, boolean last) {
    next++;
    cumExpiresNanos = expiresNanos;
    complete = last;
    receivedBytes += bytes;
    if (discarding) {
      consumedBytes = receivedBytes;
    } else {
      readyLength += bytes;
    }
  }

  boolean hasBytes() {
    return readyLength > 0;
  }

  /** Hands over the bytes that are in order, in a buffer that is then the caller's. */
  @Nullable ByteBuffer take() {
    if (readyLength == 0) {
      return null;
    }
    // The reader may keep the array, and is charged for its length alone.
    byte[] bytes = ready.length > 2 * readyLength + 64 ? Arrays.copyOf(ready, readyLength) : ready;
    ByteBuffer taken = ByteBuffer.wrap(bytes, 0, readyLength);
    lastTakenLength = readyLength;
    ready = NO_BYTES;
    readyLength = 0;
    return taken;
  }

  void consumed(long bytes) {
    consumedBytes = Math.min(receivedBytes, consumedBytes + bytes);
  }

  /** From now on, bytes are acknowledged and dropped. */
  void discard() {
    discarding = true;
    ready = NO_BYTES;
    readyLength = 0;
    consumedBytes = receivedBytes;
  }

  /** Grants more credit if enough has been read to be worth a frame, and says whether it did. */
  boolean grant() {
    if (complete || consumedBytes + window - credit < window / 4) {
      return false;
    }
    window = path.windows.resize(window);
    credit = Math.max(credit, consumedBytes + window);
    return true;
  }

  /** Gives back this connection's part of the peer's credit. No more data will be offered. */
  void close() {
    path.windows.release(window);
    window = INITIAL_WINDOW_BYTES;
    held = null;
    heldPayloadBytes = 0;
  }

  boolean writeAck(ByteBuffer out, Call call, int flags) {
    int[] ranges = held == null ? null : new int[2 * Frame.MAX_RANGES];
    int count = 0;
    if (held != null && ranges != null) {
      for (Map.Entry<Long, Held> entry : held.entrySet()) {
        int ahead = (int) (entry.getKey() - next);
        if (count > 0 && ranges[2 * count - 2] + ranges[2 * count - 1] == ahead) {
          ranges[2 * count - 1]++;
        } else if (count == Frame.MAX_RANGES) {
          break;
        } else {
          ranges[2 * count] = ahead;
          ranges[2 * count++ + 1] = 1;
        }
      }
    }
    int wrapped = (int) (next & path.endpoint.settings.sequenceMask());
    if (!FrameWriter.ack(
        out, call.number, call.bornNanos, flags, wrapped, cumExpiresNanos, credit, count)) {
      return false;
    }
    for (int range = 0; ranges != null && range < count; range++) {
      FrameWriter.range(out, ranges[2 * range], ranges[2 * range + 1]);
    }
    return true;
  }
}
