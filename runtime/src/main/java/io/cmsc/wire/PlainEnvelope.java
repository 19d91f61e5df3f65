package io.cmsc.wire;

import java.nio.ByteBuffer;
import java.util.zip.CRC32C;

/** Prefix, body, and the CRC-32C of both. */
final class PlainEnvelope extends Envelope {
  static final int CHECKSUM_BYTES = 4;

  private final CRC32C crc = new CRC32C();
  private ByteBuffer body = ByteBuffer.allocate(0);

  PlainEnvelope(Side side) {
    super(side, false);
  }

  @Override
  public int bodyOffset() {
    return PREFIX_BYTES;
  }

  @Override
  public int trailerBytes() {
    return CHECKSUM_BYTES;
  }

  @Override
  public SharedKey sendingKey() {
    return SharedKey.PLAINTEXT;
  }

  @Override
  public int keyCount() {
    return 0;
  }

  @Override
  public boolean holds(SharedKey key) {
    return true;
  }

  @Override
  public ByteBuffer body() {
    return body;
  }

  @Override
  public SharedKey key() {
    return SharedKey.PLAINTEXT;
  }

  @Override
  void protect(ByteBuffer datagram, SharedKey key) {
    int end = datagram.limit() - CHECKSUM_BYTES;
    datagram.putInt(end, checksum(crc, datagram, end));
  }

  @Override
  Opened check(ByteBuffer datagram) {
    int end = datagram.limit() - CHECKSUM_BYTES;
    if (datagram.getInt(end) != checksum(crc, datagram, end)) {
      return Opened.MALFORMED;
    }
    body = datagram.limit(end).position(PREFIX_BYTES);
    return Opened.OK;
  }

  static int checksum(CRC32C crc, ByteBuffer datagram, int end) {
    crc.reset();
    crc.update(datagram.array(), datagram.arrayOffset(), end);
    return (int) crc.getValue();
  }
}
