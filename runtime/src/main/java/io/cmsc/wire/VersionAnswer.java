package io.cmsc.wire;

import java.nio.ByteBuffer;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * A plaintext server's answer to a version that it does not speak. Its layout is the same in every
 * version.
 *
 * <pre>
 *   0      1   2        3         4                                36
 *   +------+---+--------+---------+--------------------------------+-------------+
 *   | 0xC5 | 0 | lowest | highest | the datagram's first 32 bytes  | CRC-32C (4) |
 *   +------+---+--------+---------+--------------------------------+-------------+
 * </pre>
 */
public record VersionAnswer(int lowest, int highest, long clientId, int path) {
  private static final int QUOTE_OFFSET = 4;
  private static final int QUOTE_BYTES = 32;
  private static final int CHECKSUM_OFFSET = QUOTE_OFFSET + QUOTE_BYTES;
  private static final int BYTES = CHECKSUM_OFFSET + PlainEnvelope.CHECKSUM_BYTES;

  /** Returns the answer to a datagram of another version, or null if it deserves none. */
  public static byte @Nullable [] to(ByteBuffer datagram) {
    if (datagram.limit() < QUOTE_BYTES || datagram.get(Envelope.VERSION_OFFSET) == 0) {
      return null;
    }
    ByteBuffer answer = ByteBuffer.allocate(BYTES);
    answer.put(Envelope.MAGIC).put((byte) 0);
    answer.put((byte) Envelope.VERSION).put((byte) Envelope.VERSION);
    answer.put(QUOTE_OFFSET, datagram, 0, QUOTE_BYTES);
    answer.putInt(CHECKSUM_OFFSET, PlainEnvelope.checksum(new CRC32C(), answer, CHECKSUM_OFFSET));
    return answer.array();
  }

  /** Reads an answer to a plaintext datagram of this version; null if it is anything else. */
  public static @Nullable VersionAnswer read(ByteBuffer datagram) {
    if (datagram.limit() != BYTES
        || datagram.get(Envelope.VERSION_OFFSET) != 0
        || datagram.get(QUOTE_OFFSET + Envelope.VERSION_OFFSET) != Envelope.VERSION
        || datagram.getInt(CHECKSUM_OFFSET)
            != PlainEnvelope.checksum(new CRC32C(), datagram, CHECKSUM_OFFSET)) {
      return null;
    }
    int header = QUOTE_OFFSET + Envelope.PREFIX_BYTES;
    return new VersionAnswer(
        Byte.toUnsignedInt(datagram.get(2)),
        Byte.toUnsignedInt(datagram.get(3)),
        datagram.getLong(header),
        datagram.getInt(header + Header.PATH_OFFSET));
  }
}
