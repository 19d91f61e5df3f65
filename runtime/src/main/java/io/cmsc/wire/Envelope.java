package io.cmsc.wire;

import java.nio.ByteBuffer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * What surrounds a datagram's body: a prefix, and a checksum or a seal. One endpoint's, and not
 * thread-safe. Buffers are heap buffers in which the datagram starts at index 0.
 *
 * <pre>
 *   0       1         2       3
 *   +-------+---------+-------+------------+--------------------------------+
 *   | 0xC5  | version | flags | length (2) | checksummed or sealed body ... |
 *   +-------+---------+-------+------------+--------------------------------+
 * </pre>
 */
public abstract sealed class Envelope permits PlainEnvelope, SealedEnvelope {
  public static final int VERSION = 1;

  /** The largest UDP payload. */
  public static final int MAX_DATAGRAM_BYTES = 65_535;

  static final byte MAGIC = (byte) 0xC5;
  static final int VERSION_OFFSET = 1;
  static final int FLAGS_OFFSET = 2;
  static final int LENGTH_OFFSET = 3;
  static final int PREFIX_BYTES = 5;
  private static final int MIN_DATAGRAM_BYTES = PREFIX_BYTES + Header.bytes(false);
  private static final int TO_CLIENT = 1;
  private static final int SEALED = 2;

  /** Which end of a call an endpoint is. */
  public enum Side {
    CLIENT,
    SERVER
  }

  /** What {@link #open} found. */
  public enum Opened {
    OK,
    /** Not CMSC, cut short, damaged, or meant for the other side. */
    MALFORMED,
    /** CMSC, in a version that this code does not speak. */
    OTHER_VERSION,
    /** Not sealed with one of this endpoint's keys, or sealed when this endpoint has none. */
    UNAUTHENTIC
  }

  final Side side;
  private final int sealedFlag;

  Envelope(Side side, boolean sealed) {
    this.side = side;
    this.sealedFlag = sealed ? SEALED : 0;
  }

  /** Returns a sealing envelope, or a plaintext one if there are no {@code keys}. */
  public static Envelope of(Side side, @Nullable KeyRing keys, RandomGenerator secureRandom) {
    return keys == null ? new PlainEnvelope(side) : new SealedEnvelope(side, keys, secureRandom);
  }

  /**
   * Where the datagram that starts at {@code start} ends, among several that lie end to end. If it
   * does not say, it is taken to run to the limit.
   */
  public static int endOf(ByteBuffer train, int start) {
    int left = train.limit() - start;
    if (left < PREFIX_BYTES
        || train.get(start) != MAGIC
        || train.get(start + VERSION_OFFSET) != VERSION) {
      return train.limit();
    }
    int length = Short.toUnsignedInt(train.getShort(start + LENGTH_OFFSET));
    return length < MIN_DATAGRAM_BYTES || length > left ? train.limit() : start + length;
  }

  public final boolean isSealed() {
    return sealedFlag != 0;
  }

  /** Where the body starts in a datagram. */
  public abstract int bodyOffset();

  /** How many bytes follow the body. */
  public abstract int trailerBytes();

  /** The key for new calls. */
  public abstract SharedKey sendingKey();

  /** How many keys are in force. */
  public abstract int keyCount();

  /** Whether {@code key} is still in force. */
  public abstract boolean holds(SharedKey key);

  /** The body of the datagram last opened, valid until the next is. */
  public abstract ByteBuffer body();

  /** The key of the datagram last opened. */
  public abstract SharedKey key();

  /**
   * Completes a datagram whose body lies between {@link #bodyOffset} and the position, and leaves
   * the buffer ready to send.
   */
  public final void close(ByteBuffer datagram, SharedKey key) {
    int length = datagram.position() + trailerBytes();
    datagram.limit(length).position(0);
    datagram.put(0, MAGIC);
    datagram.put(VERSION_OFFSET, (byte) VERSION);
    datagram.put(FLAGS_OFFSET, (byte) (sealedFlag | (side == Side.SERVER ? TO_CLIENT : 0)));
    datagram.putShort(LENGTH_OFFSET, (short) length);
    protect(datagram, key);
  }

  /** Checks the datagram between 0 and the limit. If it is sound, {@link #body} has its body. */
  public final Opened open(ByteBuffer datagram) {
    int length = datagram.limit();
    if (length < PREFIX_BYTES || datagram.get(0) != MAGIC) {
      return Opened.MALFORMED;
    }
    if (datagram.get(VERSION_OFFSET) != VERSION) {
      return Opened.OTHER_VERSION;
    }
    int flags = datagram.get(FLAGS_OFFSET);
    if (Short.toUnsignedInt(datagram.getShort(LENGTH_OFFSET)) != length
        || ((flags & TO_CLIENT) != 0) != (side == Side.CLIENT)) {
      return Opened.MALFORMED;
    }
    if ((flags & SEALED) != sealedFlag) {
      return Opened.UNAUTHENTIC;
    }
    return length < bodyOffset() + trailerBytes() ? Opened.MALFORMED : check(datagram);
  }

  abstract void protect(ByteBuffer datagram, SharedKey key);

  abstract Opened check(ByteBuffer datagram);
}
