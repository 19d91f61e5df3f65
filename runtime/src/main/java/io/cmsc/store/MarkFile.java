package io.cmsc.store;

import java.nio.ByteBuffer;

/**
 * The exact mark, in a file that is written through memory.
 *
 * <pre>
 *  0  envelope (16)   16  id (8)   24  epoch (4)   28  zero (4)
 * 32  current slot    40  slot 0, high   48  slot 0, low   56  slot 1, high   64  slot 1, low
 * </pre>
 *
 * <p>Each word from offset 32 on holds 32 bits of data and its own 32-bit check, and is written by
 * one store. A new mark goes to the idle slot, which then becomes current. So wherever the process
 * dies every word is valid, and a word that is not valid is damage.
 */
record MarkFile(long id, int epoch, long markNanos) {
  static final String NAME = "mark";

  private static final int CURRENT_AT = 32;
  private static final int SLOTS_AT = 40;
  private static final int SLOT_BYTES = 16;
  private static final int FILE_BYTES = 72;
  private static final Envelope ENVELOPE = new Envelope(NAME, "CMSCMARK", 16, FILE_BYTES);

  /** A file in which slot 0 is current. */
  byte[] encode() {
    ByteBuffer buffer = ENVELOPE.allocate().putLong(id).putInt(epoch);
    for (int slot = 1; slot >= 0; slot--) {
      int at = slotAt(slot);
      buffer.putLong(at, word(at, (int) (markNanos >> 32)));
      buffer.putLong(at + 8, word(at + 8, (int) markNanos));
    }
    return ENVELOPE.finish(buffer.putLong(CURRENT_AT, word(CURRENT_AT, 0)));
  }

  /** Writes a mark to the idle {@code slot} and makes that slot current. */
  static void store(Medium.Mapping file, int slot, long markNanos) {
    int at = slotAt(slot);
    file.put(at, word(at, (int) (markNanos >> 32)));
    file.put(at + 8, word(at + 8, (int) markNanos));
    file.put(CURRENT_AT, word(CURRENT_AT, slot));
  }

  static MarkFile decode(byte[] bytes, String directory) throws DamagedStateException {
    ByteBuffer buffer = ENVELOPE.open(bytes, directory);
    for (int at = CURRENT_AT; at < FILE_BYTES; at += 8) {
      if (buffer.getLong(at) != word(at, buffer.getInt(at))) {
        throw new DamagedStateException(directory, NAME, "fails its checksum at offset " + at);
      }
    }
    int slot = buffer.getInt(CURRENT_AT);
    if (slot != 0 && slot != 1) {
      throw new DamagedStateException(directory, NAME, "holds an impossible value");
    }
    int at = slotAt(slot);
    long mark = (long) buffer.getInt(at) << 32 | Integer.toUnsignedLong(buffer.getInt(at + 8));
    return new MarkFile(buffer.getLong(), buffer.getInt(), mark);
  }

  private static int slotAt(int slot) {
    return SLOTS_AT + slot * SLOT_BYTES;
  }

  /** The multiplier is odd, so no two values share a check; the offset makes zeros invalid. */
  private static long word(int at, int data) {
    return (long) data << 32 | Integer.toUnsignedLong(data * 0x9E3779B1 + at);
  }
}
