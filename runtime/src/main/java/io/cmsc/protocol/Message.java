package io.cmsc.protocol;

import java.nio.ByteBuffer;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One of the paper's data messages, kept by its sender until it is acknowledged. */
final class Message {
  /** What a message costs the congestion window besides its payload. */
  private static final int OVERHEAD_BYTES = 48;

  /** Bytes as the application wrote them. Messages point into a chain of these, without a copy. */
  static final class Chunk {
    final byte[] bytes;
    final int length;
    @Nullable Chunk next;

    Chunk(byte[] bytes, int length) {
      this.bytes = bytes;
      this.length = length;
    }
  }

  enum State {
    IN_FLIGHT,
    LOST,
    ACKED
  }

  final long sequence;
  final long expiresNanos;
  final int length;
  final boolean last;
  private final @Nullable Chunk chunk;
  private final int offset;

  State state = State.LOST;
  int transmissions;
  long sentNanos;

  /** Its place among its connection's transmissions, which retransmission moves. */
  long order;

  Message(
      long sequence,
      long expiresNanos,
      @Nullable Chunk chunk,
      int offset,
      int length,
      boolean last) {
    this.sequence = sequence;
    this.expiresNanos = expiresNanos;
    this.chunk = chunk;
    this.offset = offset;
    this.length = length;
    this.last = last;
  }

  int cost() {
    return length + OVERHEAD_BYTES;
  }

  void copyTo(ByteBuffer out) {
    Chunk from = chunk;
    int start = offset;
    for (int left = length; left > 0; from = from.next, start = 0) {
      int count = Math.min(left, Objects.requireNonNull(from).length - start);
      out.put(from.bytes, start, count);
      left -= count;
    }
  }
}
