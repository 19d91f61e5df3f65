package io.cmsc.wire;

import java.util.List;

/** The keys in force, which may change while an endpoint runs. */
public interface KeyRing {
  /**
   * The keys as they are now. A client seals new calls with the first; a server accepts them all.
   * Called for every datagram, so it never blocks, and returns the same list until the keys change.
   */
  List<SharedKey> keys();
}
