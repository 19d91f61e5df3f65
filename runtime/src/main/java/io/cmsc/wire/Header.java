package io.cmsc.wire;

import java.nio.ByteBuffer;

/**
 * The start of every datagram's body. One instance is read into or written from again and again.
 *
 * <pre>
 *   0               8           12         16         24         32          36
 *   +---------------+-----------+----------+----------+----------+-----------+-------+
 *   | client id (8) | epoch (4) | path (4) | time (8) | echo (8) | delay (4) | flags |
 *   +---------------+-----------+----------+----------+----------+-----------+-------+
 *   37              45
 *   +---------------+------------------+
 *   | server id (8) | server epoch (4) |   towards the client only
 *   +---------------+------------------+
 * </pre>
 */
public final class Header {
  /** The sender is waiting for acknowledgements, so none should be delayed. */
  public static final int URGENT = 1;

  /** The server's id is kept in a state directory, and outlives a restart. */
  public static final int STORED_ID = 2;

  /** The client has proved that it receives at its address. */
  public static final int PROVEN = 4;

  /** The server takes no new calls: it is stopping, or has not finished starting. */
  public static final int CLOSED = 8;

  /** More data follows at once, and then {@link #URGENT}, so acknowledgements may wait for that. */
  public static final int PATIENT = 16;

  /** Times are below this, in the year 2225, so that adding a duration never overflows. */
  public static final long MAX_TIME_NANOS = 0x7000_0000_0000_0000L;

  static final int PATH_OFFSET = 12;
  private static final int FLAGS_OFFSET = 36;
  private static final int TO_SERVER_BYTES = 37;
  private static final int TO_CLIENT_BYTES = 49;
  private static final long MAX_DELAY_MICROS = 0xFFFF_FFFFL;

  public long clientId;
  public int clientEpoch;

  /** With a frame's number, the number of a CID. A client has one path per server and key. */
  public int path;

  /** The sender's clock, which also orders its datagrams: no two carry the same time. */
  public long timeNanos;

  /** The latest {@link #timeNanos} received from the other end, or 0. */
  public long echoNanos;

  /** How long ago the echoed datagram arrived. */
  public long delayNanos;

  public int flags;
  public long serverId;
  public int serverEpoch;

  public static int bytes(boolean toClient) {
    return toClient ? TO_CLIENT_BYTES : TO_SERVER_BYTES;
  }

  /** Sets a flag in a header that is already written at {@code start}. */
  public static void addFlag(ByteBuffer datagram, int start, int flag) {
    datagram.put(start + FLAGS_OFFSET, (byte) (datagram.get(start + FLAGS_OFFSET) | flag));
  }

  public boolean has(int flag) {
    return (flags & flag) != 0;
  }

  public void write(ByteBuffer out, boolean toClient) {
    out.putLong(clientId).putInt(clientEpoch).putInt(path).putLong(timeNanos).putLong(echoNanos);
    out.putInt((int) Math.min(delayNanos / 1000, MAX_DELAY_MICROS)).put((byte) flags);
    if (toClient) {
      out.putLong(serverId).putInt(serverEpoch);
    }
  }

  /** Returns false if {@code in} does not start with a header. */
  public boolean read(ByteBuffer in, boolean toClient) {
    if (in.remaining() < bytes(toClient)) {
      return false;
    }
    clientId = in.getLong();
    clientEpoch = in.getInt();
    path = in.getInt();
    timeNanos = in.getLong();
    echoNanos = in.getLong();
    delayNanos = Integer.toUnsignedLong(in.getInt()) * 1000;
    flags = Byte.toUnsignedInt(in.get());
    if (toClient) {
      serverId = in.getLong();
      serverEpoch = in.getInt();
    }
    return isTime(timeNanos) && isTime(echoNanos);
  }

  static boolean isTime(long nanos) {
    return nanos >= 0 && nanos < MAX_TIME_NANOS;
  }
}
