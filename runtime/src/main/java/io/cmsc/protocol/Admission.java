package io.cmsc.protocol;

import io.cmsc.wire.Frame;
import io.cmsc.wire.Hint;
import io.cmsc.wire.Target;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether this server may give a verdict on a call that it has no record of. It may only if
 * it would have a record of any verdict that was ever given on that call, by anyone.
 */
final class Admission {
  private final Identity identity;
  private final long epsilonNanos;
  private final long patienceNanos;

  /** No earlier run with this id gave a verdict on a call born after this. */
  private final long fenceNanos;

  /**
   * Nor did another holder of an address: its clock was within ε, and took births up to ε ahead.
   */
  private final long addressFenceNanos;

  Admission(Settings settings, Identity identity, long startNanos) {
    this.identity = identity;
    this.epsilonNanos = settings.epsilonNanos();
    this.patienceNanos = settings.patienceNanos();
    this.fenceNanos = identity.mark().fenceNanos();
    this.addressFenceNanos = Math.max(fenceNanos, startNanos + 2 * epsilonNanos);
  }

  /** From then on, a new call from any clock within ε passes the fences. */
  long readyNanos() {
    return addressFenceNanos + epsilonNanos + 1;
  }

  /** Every host has the loopback addresses, so they name this server only from this host. */
  boolean owns(Target target, InetSocketAddress from) {
    return identity.addresses().contains(target)
        && (!target.isLoopback() || from.getAddress().isLoopbackAddress());
  }

  /** Returns why a FIRST message or a cancel gets no verdict, or null if it may have one. */
  @Nullable Hint check(Frame call, boolean owner, long now) {
    if (call.target.isId()) {
      if (!call.target.isId(identity.id())) {
        return Hint.WRONG_SERVER;
      }
      if (call.bornNanos <= fenceNanos) {
        return Hint.RESTARTED;
      }
    } else if (call.bornNanos <= addressFenceNanos) {
      // Even from a server that is not the owner: the one before it may have been, and naming an id
      // would have the call aimed there and run again.
      return Hint.RESTARTED;
    }
    if (call.bornNanos > now + epsilonNanos) {
      return Hint.CLOCK_AHEAD;
    }
    // Only now: a call born later than that could pass the fence of the address's next owner too.
    if (!call.target.isId() && !owner) {
      return Hint.WRONG_SERVER;
    }
    return now >= call.expiresNanos + patienceNanos ? Hint.EXPIRED : null;
  }

  /** Has later runs fence this call off. False if the disk is behind, so that it must wait. */
  boolean raiseMark(long bornNanos) {
    return identity.mark().tryRaise(bornNanos);
  }
}
