package io.cmsc.store;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.CRC32C;

/**
 * What both state files open with.
 *
 * <pre>
 *  0  magic (8)   8  format version (4)   12  CRC-32C of the body (4)   16  body
 * </pre>
 *
 * @param fileBytes the file's length, which may run on past the body
 */
record Envelope(String file, String magic, int bodyBytes, int fileBytes) {
  static final int VERSION = 1;

  private static final int VERSION_AT = 8;
  private static final int CHECKSUM_AT = 12;
  private static final int BODY_AT = 16;

  /** A new file, positioned at its body. */
  ByteBuffer allocate() {
    return ByteBuffer.allocate(fileBytes).put(magic.getBytes(US_ASCII)).putInt(VERSION).putInt(0);
  }

  byte[] finish(ByteBuffer buffer) {
    byte[] bytes = new byte[fileBytes];
    buffer.get(0, bytes);
    ByteBuffer.wrap(bytes).putInt(CHECKSUM_AT, checksum(bytes));
    return bytes;
  }

  /** The checked file, positioned at its body. */
  ByteBuffer open(byte[] bytes, String directory) throws DamagedStateException {
    if (bytes.length == 0) {
      throw new DamagedStateException(directory, file, "is empty");
    }
    ByteBuffer buffer = ByteBuffer.wrap(bytes);
    // Before the length, since another version may have another length.
    if (bytes.length >= CHECKSUM_AT) {
      if (!Arrays.equals(bytes, 0, VERSION_AT, magic.getBytes(US_ASCII), 0, VERSION_AT)) {
        throw new DamagedStateException(directory, file, "does not begin with " + magic);
      }
      int version = buffer.getInt(VERSION_AT);
      if (version != VERSION) {
        throw new DamagedStateException(
            directory,
            file,
            String.format(
                "has format version %s, and this release reads only version %s. If a newer release"
                    + " wrote it, run that release instead of resetting",
                Integer.toUnsignedString(version), VERSION));
      }
    }
    if (bytes.length != fileBytes) {
      throw new DamagedStateException(
          directory,
          file,
          bytes.length < fileBytes
              ? "is truncated to " + bytes.length + " of " + fileBytes + " bytes"
              : "is longer than " + fileBytes + " bytes");
    }
    if (buffer.getInt(CHECKSUM_AT) != checksum(bytes)) {
      throw new DamagedStateException(directory, file, "fails its checksum");
    }
    return buffer.position(BODY_AT);
  }

  private int checksum(byte[] bytes) {
    CRC32C crc = new CRC32C();
    crc.update(bytes, BODY_AT, bodyBytes);
    return (int) crc.getValue();
  }
}
