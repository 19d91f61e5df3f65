package io.cmsc.protocol;

import static io.cmsc.protocol.Settings.SECOND;

import io.cmsc.wire.Header;
import io.cmsc.wire.Target;
import java.net.InetSocketAddress;

/** What a client knows of who answers at an address, and so which target a call should name. */
final class Route {
  /** An id is aimed at for this long after it was heard, so that a deployment spoils no call. */
  static final long RECENT_NANOS = 3 * SECOND;

  /** For this long after an owner answered, another server's hint does not re-aim a call. */
  private static final long OWNER_MEMORY_NANOS = 30 * SECOND;

  private static final long LONG_AGO = Long.MIN_VALUE / 2;

  final Target address;
  private Target id = Target.ofId(0);
  private int epoch;
  private boolean stored;
  private long heardNanos = LONG_AGO;
  private long echoedNanos;
  private long ownerId;
  private long nonOwnerId;
  private long ownerHeardNanos = LONG_AGO;

  Route(InetSocketAddress address) {
    this.address = Target.of(address);
  }

  Target aim(long now) {
    if (heardNanos == LONG_AGO) {
      return address;
    }
    if (now - heardNanos < RECENT_NANOS) {
      return id.isId(ownerId) && !stored ? address : id;
    }
    // An old id is a last resort: for a non-owner whose hint could not re-aim the call.
    return id.isId(nonOwnerId) && !mayReaim(now) ? id : address;
  }

  /** Whether no owner can have had a copy of a call that was born at {@code bornNanos}. */
  boolean mayReaim(long bornNanos) {
    return bornNanos - ownerHeardNanos > OWNER_MEMORY_NANOS;
  }

  boolean isCurrent(Header header) {
    return id.isId(header.serverId) && epoch == header.serverEpoch;
  }

  /**
   * Takes another server for the one at this address only if it answers something sent after all
   * that the last one answered, so that a late or replayed datagram cannot bring a dead one back.
   */
  boolean isSuccessor(Header header) {
    return header.echoNanos > echoedNanos;
  }

  void onHeard(Header header, long now) {
    if (!id.isId(header.serverId)) {
      id = Target.ofId(header.serverId);
    }
    epoch = header.serverEpoch;
    stored = header.has(Header.STORED_ID);
    if (header.has(Header.CLOSED)) {
      heardNanos = stored ? now : LONG_AGO;
    } else if (header.echoNanos > echoedNanos) {
      // The address led there when the echoed datagram was sent. That may be long ago: a replica
      // that a balancer has turned away from goes on repeating itself.
      heardNanos = header.echoNanos;
    }
    echoedNanos = Math.max(echoedNanos, header.echoNanos);
    if (header.serverId == ownerId) {
      ownerHeardNanos = now;
    }
  }

  /** The server has answered for the address as its own. */
  void onOwner(long serverId, long now) {
    ownerId = serverId;
    ownerHeardNanos = now;
  }

  /** The server has answered for the address as not its own. */
  void onNonOwner(long serverId) {
    nonOwnerId = serverId;
  }
}
