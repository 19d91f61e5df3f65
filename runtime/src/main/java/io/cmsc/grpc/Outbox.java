package io.cmsc.grpc;

import io.cmsc.protocol.Call;
import java.util.Arrays;

/**
 * What a stream has written and not flushed. Holding it back makes a unary request or reply one
 * message, with FIRST and LAST. Only the stream's writing thread uses it.
 */
final class Outbox {
  private byte[][] parts = new byte[3][];
  private int count;
  private int bytes;

  void add(byte[] part) {
    if (count == parts.length) {
      parts = Arrays.copyOf(parts, 2 * count);
    }
    parts[count++] = part;
    bytes += part.length;
  }

  void add(HeapBuffer buffer) {
    int length = buffer.readableBytes();
    add(length == buffer.bytes.length ? buffer.bytes : Arrays.copyOf(buffer.bytes, length));
  }

  int bytes() {
    return bytes;
  }

  /** Empties this into a call. The driver's lock is held. */
  void moveTo(Call call, boolean last, long now) {
    if (count == 0) {
      call.write(new byte[0], 0, last, now);
    }
    for (int i = 0; i < count; i++) {
      call.write(parts[i], parts[i].length, last && i == count - 1, now);
    }
    clear();
  }

  void clear() {
    Arrays.fill(parts, 0, count, null);
    count = 0;
    bytes = 0;
  }
}
