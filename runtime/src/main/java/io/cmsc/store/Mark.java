package io.cmsc.store;

/**
 * The highest birth time of any call that a server has given a verdict on, kept so that it outlives
 * the server. Times are nanoseconds since the Unix epoch.
 */
public interface Mark {
  /** The mark of a server with no state directory: it remembers nothing, and fences nothing. */
  Mark NONE =
      new Mark() {
        @Override
        public long fenceNanos() {
          return Long.MIN_VALUE;
        }

        @Override
        public boolean tryRaise(long bornNanos) {
          return true;
        }
      };

  /** No earlier run of this server gave a verdict on a call born after this. Never changes. */
  long fenceNanos();

  /**
   * Makes the fence of every later run at least {@code bornNanos}. Called before each verdict, by
   * one thread at a time; it never blocks.
   *
   * @return false if the lease on disk does not reach that far yet, so the call must wait
   */
  boolean tryRaise(long bornNanos);
}
