package io.cmsc.grpc;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Splits a call's incoming bytes into {@link Blocks} and messages. Messages pass through, prefix
 * and all, for gRPC's deframer.
 */
final class BlockReader {
  /** What the deframer spends on each piece of a message that it holds. */
  private static final int PIECE_OVERHEAD_BYTES = 64;

  /** Takes the parts, in order. */
  interface Sink {
    void onMessageBytes(byte[] bytes, int offset, int length);

    /** Takes a block's body. A kind that is not known should be skipped. */
    void onBlock(int kind, byte[] bytes, int offset, int length);
  }

  private final Sink sink;
  private final int maxBlockBytes;
  private int prefixRead;
  private int kind;
  private long left;
  private long partialBytes;
  private long blockBytes;
  private @Nullable ByteArrayOutputStream partialBlock;

  BlockReader(Sink sink, int maxBlockBytes) {
    this.sink = sink;
    this.maxBlockBytes = maxBlockBytes;
  }

  /** The memory that the incomplete message or block takes. */
  long partialBytes() {
    return partialBytes;
  }

  /** Returns how many bytes since the last time were not messages, and so are used up here. */
  long takeBlockBytes() {
    long taken = blockBytes;
    blockBytes = 0;
    return taken;
  }

  /** Reads a buffer that it may keep. Throws a status if the bytes break a rule or a limit. */
  void read(ByteBuffer in) {
    byte[] bytes = in.array();
    int end = in.arrayOffset() + in.limit();
    int runStart = in.arrayOffset() + in.position();
    for (int at = runStart; at < end; ) {
      int start = at;
      if (prefixRead == 0) {
        kind = Byte.toUnsignedInt(bytes[at++]);
        prefixRead = 1;
      }
      boolean message = kind < Blocks.HEAD;
      if (!message && start > runStart) {
        passOn(bytes, runStart, start);
      }
      for (; prefixRead < Blocks.PREFIX_BYTES && at < end; prefixRead++) {
        left = left << 8 | Byte.toUnsignedInt(bytes[at++]);
      }
      boolean whole = false;
      if (prefixRead == Blocks.PREFIX_BYTES) {
        int count = (int) Math.min(left, end - at);
        whole = count == left;
        if (!message) {
          readBlock(bytes, at, count, whole);
        }
        at += count;
        left -= count;
      }
      prefixRead = whole ? 0 : prefixRead;
      partialBytes = whole ? 0 : partialBytes + at - start + PIECE_OVERHEAD_BYTES;
      if (!message) {
        blockBytes += at - start;
        runStart = at;
      }
    }
    if (end > runStart) {
      passOn(bytes, runStart, end);
      // The array's unused end is held for as long as the incomplete message is.
      partialBytes += prefixRead == 0 ? 0 : Math.min(bytes.length - end, end - runStart);
    }
  }

  /** The deframer keeps the array and is charged for the run, so a short run gets its own. */
  private void passOn(byte[] bytes, int from, int to) {
    int length = to - from;
    if (bytes.length > 2 * length + PIECE_OVERHEAD_BYTES) {
      sink.onMessageBytes(Arrays.copyOfRange(bytes, from, to), 0, length);
    } else {
      sink.onMessageBytes(bytes, from, length);
    }
  }

  private void readBlock(byte[] bytes, int offset, int count, boolean whole) {
    if (partialBlock == null) {
      Blocks.checkSize(left, maxBlockBytes);
      if (whole) {
        sink.onBlock(kind, bytes, offset, count);
        return;
      }
      partialBlock = new ByteArrayOutputStream();
    }
    partialBlock.write(bytes, offset, count);
    if (whole) {
      byte[] block = partialBlock.toByteArray();
      partialBlock = null;
      sink.onBlock(kind, block, 0, block.length);
    }
  }
}
