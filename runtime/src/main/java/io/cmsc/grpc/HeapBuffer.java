package io.cmsc.grpc;

import io.grpc.internal.WritableBuffer;
import io.grpc.internal.WritableBufferAllocator;

/** Where gRPC's framer writes a message. The protocol then sends from the same array. */
final class HeapBuffer implements WritableBuffer {
  /** Small enough that a collector does not treat it as a huge object. */
  private static final int MAX_BYTES = 256 * 1024;

  static final WritableBufferAllocator ALLOCATOR =
      hint -> new HeapBuffer(Math.min(hint, MAX_BYTES));

  final byte[] bytes;
  private int length;

  private HeapBuffer(int capacity) {
    bytes = new byte[capacity];
  }

  @Override
  public void write(byte[] source, int offset, int count) {
    System.arraycopy(source, offset, bytes, length, count);
    length += count;
  }

  @Override
  public void write(byte value) {
    bytes[length++] = value;
  }

  @Override
  public int writableBytes() {
    return bytes.length - length;
  }

  @Override
  public int readableBytes() {
    return length;
  }

  @Override
  public void release() {}
}
