package io.cmsc.protocol;

import org.jspecify.annotations.Nullable;

/**
 * A node in the tree of a server's memory: the whole, a key, a key's unproven clients, a client.
 * Each may hold only a fraction of what all the others leave, so some is always left for them.
 */
final class Quota {
  private final Counters counters;
  private final long limitBytes;
  private final int eighths;
  private @Nullable Quota parent;
  private long usedBytes;

  private Quota(@Nullable Quota parent, Counters counters, long limitBytes, int eighths) {
    this.parent = parent;
    this.counters = counters;
    this.limitBytes = limitBytes;
    this.eighths = eighths;
  }

  static Quota root(long limitBytes, Counters counters) {
    return new Quota(null, counters, limitBytes, 8);
  }

  /** A part that may hold {@code eighths}/8 of what the rest of the tree leaves. */
  Quota child(int eighths) {
    return new Quota(this, counters, limitBytes, eighths);
  }

  boolean hasRoom(long bytes) {
    long total = counters.get(Counter.MEMORY_BYTES);
    for (Quota node = this; node != null; node = node.parent) {
      if (node.usedBytes + bytes > (limitBytes - total + node.usedBytes) / 8 * node.eighths) {
        return false;
      }
    }
    return true;
  }

  /** Whether stored replies should start to make way for new calls. */
  boolean isTight() {
    return !hasRoom(limitBytes / 8);
  }

  /** Charges bytes, with or without room; or, if negative, gives them back. */
  void charge(long bytes) {
    for (Quota node = this; node != null; node = node.parent) {
      node.usedBytes += bytes;
    }
    counters.add(Counter.MEMORY_BYTES, bytes);
  }

  void moveTo(Quota newParent) {
    long bytes = usedBytes;
    charge(-bytes);
    parent = newParent;
    charge(bytes);
  }

  Failure exhausted() {
    return Failure.exhausted(
        "This client's share of the server's maxMemory (" + limitBytes + " bytes) is used up");
  }
}
