package io.cmsc.verification.chaos;

import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/**
 * A sparse file of 64-bit words, zero until set. It is written through memory, so a word that has
 * been set survives {@code kill -9}, along with all that the same thread set before it.
 */
final class Words {
  private static final VarHandle WORD =
      MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.nativeOrder());

  private final ByteBuffer bytes;

  /** Maps a file, which is made if need be. Any number of processes may map it. */
  Words(Path file, int count) throws IOException {
    try (FileChannel channel =
        FileChannel.open(
            file, StandardOpenOption.CREATE, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
      bytes = channel.map(FileChannel.MapMode.READ_WRITE, 0, (long) count * Long.BYTES);
    }
  }

  long get(int index) {
    return (long) WORD.getAcquire(bytes, index * Long.BYTES);
  }

  void set(int index, long word) {
    WORD.setRelease(bytes, index * Long.BYTES, word);
  }
}
