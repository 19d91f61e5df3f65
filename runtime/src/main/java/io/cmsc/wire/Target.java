package io.cmsc.wire;

import com.google.common.net.InetAddresses;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The one server that may give a verdict on a call: whoever owns an address, or has an id.
 *
 * <pre>
 *   1, id (8)   |   4, IPv4 address (4), port (2)   |   6, IPv6 address (16), port (2)
 * </pre>
 */
public record Target(int kind, long high, long low, int port) {
  public static final int MAX_BYTES = 19;
  private static final int ID = 1;
  private static final int IPV4 = 4;
  private static final int IPV6 = 6;

  public static Target ofId(long serverId) {
    return new Target(ID, 0, serverId, 0);
  }

  public static Target of(InetSocketAddress address) {
    ByteBuffer bytes = ByteBuffer.wrap(address.getAddress().getAddress());
    return bytes.remaining() == 4
        ? new Target(IPV4, 0, Integer.toUnsignedLong(bytes.getInt()), address.getPort())
        : new Target(IPV6, bytes.getLong(), bytes.getLong(), address.getPort());
  }

  public boolean isId() {
    return kind == ID;
  }

  public boolean isId(long serverId) {
    return kind == ID && low == serverId;
  }

  public boolean isLoopback() {
    return kind == IPV4 ? low >>> 24 == 127 : kind == IPV6 && high == 0 && low == 1;
  }

  public int bytes() {
    return bytes(kind);
  }

  private static int bytes(int kind) {
    return switch (kind) {
      case ID -> 9;
      case IPV4 -> 7;
      case IPV6 -> MAX_BYTES;
      default -> Integer.MAX_VALUE;
    };
  }

  void write(ByteBuffer out) {
    out.put((byte) kind);
    switch (kind) {
      case ID -> out.putLong(low);
      case IPV4 -> out.putInt((int) low).putShort((short) port);
      default -> out.putLong(high).putLong(low).putShort((short) port);
    }
  }

  /** Reads a target that must end by {@code end}, reusing {@code previous} if it is the same. */
  static @Nullable Target read(ByteBuffer in, int end, Target previous) {
    int room = end - in.position();
    if (room < 1 || room < bytes(in.get(in.position()))) {
      return null;
    }
    int kind = in.get();
    long high = kind == IPV6 ? in.getLong() : 0;
    long low = kind == IPV4 ? Integer.toUnsignedLong(in.getInt()) : in.getLong();
    int port = kind == ID ? 0 : Short.toUnsignedInt(in.getShort());
    boolean same =
        previous.kind == kind
            && previous.high == high
            && previous.low == low
            && previous.port == port;
    return same ? previous : new Target(kind, high, low, port);
  }

  @Override
  public String toString() {
    if (kind == ID) {
      return String.format("server %016x", low);
    }
    ByteBuffer bytes =
        kind == IPV4
            ? ByteBuffer.allocate(4).putInt((int) low)
            : ByteBuffer.allocate(16).putLong(high).putLong(low);
    try {
      return InetAddresses.toUriString(InetAddress.getByAddress(bytes.array())) + ":" + port;
    } catch (UnknownHostException e) {
      throw new AssertionError("4 or 16 bytes are an address", e);
    }
  }
}
