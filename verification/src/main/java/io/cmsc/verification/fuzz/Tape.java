package io.cmsc.verification.fuzz;

import com.google.common.primitives.Bytes;
import io.cmsc.wire.Header;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;

/** Reads any bytes as a series of choices. Past its end, every choice is the first. */
final class Tape {
  private static final long[] EDGES = {
    0,
    1,
    -1,
    Integer.MAX_VALUE,
    0xFFFF_FFFFL,
    Header.MAX_TIME_NANOS - 1,
    Long.MAX_VALUE,
    Long.MIN_VALUE
  };

  private final byte[] bytes;
  private int at;

  Tape(byte[] bytes) {
    this.bytes = bytes;
  }

  boolean hasMore() {
    return at < bytes.length;
  }

  /** A number from 0 up to {@code bound}, which is at most 65,536 and is excluded. */
  int below(int bound) {
    return (bound > 256 ? next() << 8 | next() : next()) % bound;
  }

  boolean oneIn(int odds) {
    return below(odds) == odds - 1;
  }

  <T> T oneOf(List<T> choices) {
    return choices.get(below(choices.size()));
  }

  /** Mostly {@code usual}; otherwise a value at some distance from it, or an extreme one. */
  long near(long usual) {
    return switch (below(12)) {
      case 9 -> usual + (byte) next();
      case 10 -> usual + ((long) (byte) next() << below(56));
      case 11 -> EDGES[below(EDGES.length)];
      default -> usual;
    };
  }

  /** A copy of {@code original} with a few bytes changed, inserted or cut. */
  byte[] mutate(byte[] original) {
    byte[] result = original.clone();
    for (int edits = 1 + below(3); edits > 0 && result.length > 0; edits--) {
      int where = below(oneIn(2) ? result.length : Math.min(result.length, 128));
      switch (below(8)) {
        case 0, 1, 2 -> result[where] ^= (byte) (1 << below(8));
        case 3, 4 -> result[where] = (byte) next();
        case 5 -> {
          if (where + Long.BYTES <= result.length) {
            ByteBuffer.wrap(result).putLong(where, EDGES[below(EDGES.length)]);
          }
        }
        case 6 -> result = Arrays.copyOf(result, where);
        default -> {
          byte[] tail = Arrays.copyOfRange(result, below(result.length), result.length);
          result = Bytes.concat(Arrays.copyOf(result, where), tail);
        }
      }
    }
    return result;
  }

  private int next() {
    return hasMore() ? Byte.toUnsignedInt(bytes[at++]) : 0;
  }
}
