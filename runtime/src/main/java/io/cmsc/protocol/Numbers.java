package io.cmsc.protocol;

import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Hands out a path's call numbers, which wrap. They go in blocks, and a block has one Ts3, so that
 * a finished call costs no object of its own.
 */
final class Numbers {
  /** When a call will end is not known, so one that waits for its number looks this often. */
  private static final long MAX_WAIT_NANOS = 250 * Settings.MILLI;

  /** Numbers that are free again when their calls have ended and the latest Ts3 has passed. */
  static final class Block {
    private final int first;
    private int used;
    private int live;
    private long ts3;

    private Block(int first) {
      this.first = first;
    }

    int take() {
      live++;
      return first + used++;
    }

    void giveBack(long ts3) {
      live--;
      this.ts3 = Math.max(this.ts3, ts3);
    }

    private boolean isFree(long stampNanos) {
      return live == 0 && ts3 <= stampNanos;
    }
  }

  private final int blockBits;
  private final int blockCount;
  private final Map<Integer, Block> busy = new HashMap<>();
  private @Nullable Block current;
  private int nextIndex;
  private int pruneAtSize = 16;

  Numbers(Settings settings) {
    blockBits = settings.blockBits();
    blockCount = 1 << (settings.numberBits() - blockBits);
  }

  /** Returns a block with a number for a call born at {@code stampNanos}, or null if none has. */
  @Nullable Block blockFor(long stampNanos) {
    if (current != null && current.used < 1 << blockBits) {
      return current;
    }
    current = null;
    if (busy.size() >= pruneAtSize) {
      prune(stampNanos);
    }
    for (int tries = Math.min(blockCount, busy.size() + 1); tries > 0; tries--) {
      int index = nextIndex;
      nextIndex = (nextIndex + 1) % blockCount;
      Block previous = busy.get(index);
      if (previous == null || previous.isFree(stampNanos)) {
        current = new Block(index << blockBits);
        busy.put(index, current);
        break;
      }
    }
    return current;
  }

  /** How long to wait before asking again, when {@link #blockFor} has returned null. */
  long waitNanos(long stampNanos) {
    long wait = MAX_WAIT_NANOS;
    for (Block block : busy.values()) {
      wait = block.live == 0 ? Math.min(wait, block.ts3 - stampNanos) : wait;
    }
    return wait;
  }

  /** Forgets the blocks that are free. */
  void prune(long stampNanos) {
    busy.values().removeIf(block -> block != current && block.isFree(stampNanos));
    pruneAtSize = Math.max(16, 2 * busy.size());
  }

  /** Whether any block is held besides the one in use. */
  boolean holdsSpentBlocks() {
    return busy.size() > 1;
  }
}
