package io.cmsc.protocol;

import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The records of a client's calls whose answers it has acknowledged: a bit each, in blocks that
 * share Tr1 and Tr2. All that they must do is keep a late copy from running.
 */
final class Finished {
  private static final int BLOCK_BYTES = 112;

  private static final class Block {
    final int index;
    long bits;
    long latestBornNanos;

    /** Tr1: no copy of these calls is valid from then on. */
    long tr1;

    /** Tr2: the numbers are forgotten. */
    long tr2;

    Block(int index) {
      this.index = index;
    }
  }

  private final int blockBits;
  private final Quota quota;
  private final Counters counters;
  private @Nullable Map<Integer, Block> blocks;
  private @Nullable Block recent;
  private int highestIndex = -1;

  Finished(Settings settings, Quota quota, Counters counters) {
    this.blockBits = settings.blockBits();
    this.quota = quota;
    this.counters = counters;
  }

  /** A call born after all of a block's is a new use of its number. */
  boolean contains(int number, long bornNanos) {
    Block block = find(number >>> blockBits);
    return block != null && (block.bits & bit(number)) != 0 && bornNanos <= block.latestBornNanos;
  }

  void add(int number, long bornNanos, long tr1, long tr2, long now) {
    Block block = find(number >>> blockBits);
    if (block == null) {
      block = new Block(number >>> blockBits);
      if (blocks == null) {
        blocks = new HashMap<>(2);
      }
      blocks.put(block.index, block);
      highestIndex = Math.max(highestIndex, block.index);
      count(1);
    } else if (block.tr1 <= now) {
      block.bits = 0;
    }
    block.bits |= bit(number);
    block.latestBornNanos = Math.max(block.latestBornNanos, bornNanos);
    block.tr1 = Math.max(block.tr1, tr1);
    block.tr2 = Math.max(block.tr2, tr2);
  }

  /** Drops the blocks whose Tr2 has passed, and returns the earliest Tr2 left. */
  long sweep(long now) {
    long earliest = Settings.NEVER;
    if (blocks != null) {
      for (Iterator<Block> each = blocks.values().iterator(); each.hasNext(); ) {
        long tr2 = each.next().tr2;
        if (tr2 <= now) {
          each.remove();
          count(-1);
        } else {
          earliest = Math.min(earliest, tr2);
        }
      }
      blocks = blocks.isEmpty() ? null : blocks;
    }
    recent = null;
    return earliest;
  }

  private @Nullable Block find(int index) {
    if (index > highestIndex) {
      // As it is for every new call, until the numbers wrap.
      return null;
    }
    if (recent == null || recent.index != index) {
      recent = blocks == null ? null : blocks.get(index);
    }
    return recent;
  }

  private long bit(int number) {
    return 1L << (number & ((1 << blockBits) - 1));
  }

  private void count(int change) {
    quota.charge((long) change * BLOCK_BYTES);
    counters.add(Counter.BLOCKS_HELD, change);
  }
}
