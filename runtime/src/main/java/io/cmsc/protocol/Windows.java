package io.cmsc.protocol;

import static io.cmsc.protocol.Receiver.INITIAL_WINDOW_BYTES;

/**
 * The credit that one peer may have, shared among its calls. Every call has the initial window, so
 * none can be starved; those that keep reading grow, up to an equal share of the rest.
 */
final class Windows {
  static final int MAX_CALL_BYTES = 2 << 20;
  static final int MAX_PEER_BYTES = 16 << 20;

  private int grownCalls;
  private int grownBytes;

  /** Returns the next window of a call that has {@code window} and is using it. */
  int resize(int window) {
    release(window);
    int share = Math.min(MAX_PEER_BYTES / (grownCalls + 1), MAX_PEER_BYTES - grownBytes);
    int next = Math.min(Math.min(2 * window, MAX_CALL_BYTES), INITIAL_WINDOW_BYTES + share);
    if (next > INITIAL_WINDOW_BYTES) {
      grownCalls++;
      grownBytes += next - INITIAL_WINDOW_BYTES;
    }
    return next;
  }

  void release(int window) {
    if (window > INITIAL_WINDOW_BYTES) {
      grownCalls--;
      grownBytes -= window - INITIAL_WINDOW_BYTES;
    }
  }
}
