package io.cmsc.protocol;

import static io.cmsc.protocol.Settings.NEVER;
import static io.cmsc.protocol.Settings.SECOND;

import io.cmsc.wire.Frame;
import io.cmsc.wire.FrameType;
import io.cmsc.wire.FrameWriter;
import io.cmsc.wire.Target;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The server's record of a call, which answers every copy of it. A call is admitted as news, and
 * may reach the application only if {@link #start} then says so.
 */
public final class ServerCall extends Call {
  /** What a call costs while the application has it, and what its record costs afterwards. */
  static final int ACTIVE_BYTES = 4096;

  static final int RECORD_BYTES = 768;
  static final Failure CANCELLED = new Failure(Failure.CANCELLED, "Cancelled by the client");
  static final Failure EXPIRED =
      Failure.unavailable("The call's lifetime ran out before the server could start it");

  static final Failure REVOKED =
      new Failure(Failure.UNAUTHENTICATED, "The caller's key was revoked");

  private static final long BACKOFF_CAP_NANOS = 4 * SECOND;

  /** A failure is told this often unasked. After that the client's own questions fetch it. */
  private static final int MAX_TELLINGS = 4;

  /** A client that is silent for this long is not about to fetch its reply. */
  private static final long ABSENT_NANOS = 2 * SECOND;

  private final Session session;
  private final long expiresNanos;

  /** Tr1: until then a message of the request may be valid. LAST freezes it. */
  private long tr1;

  private boolean sawLast;
  private boolean admitted;
  private boolean started;
  private boolean cancelled;
  private @Nullable Failure failure;

  /** When the reply was complete, or the call failed. */
  private long endNanos = NEVER;

  private long partialBytes;
  private long chargedBytes;
  private long signalledNanos;
  private int signals;
  private boolean signalDue;

  ServerCall(Session session, Frame first, long now) {
    super(session);
    this.session = session;
    this.expiresNanos = first.expiresNanos;
    number = first.number;
    bornNanos = first.bornNanos;
    heardNanos = now;
    tr1 = expiresNanos;
    sender.lifetimeNanos = expiresNanos - bornNanos;
    // This clock may be up to ε behind the birth, and no message may expire before its call is
    // born.
    sender.offsetNanos = Math.max(0, bornNanos - now);
    session.calls.add(this);
    session.server.counters.increment(Counter.RECORDS_HELD);
  }

  public Session session() {
    return session;
  }

  /** Why the call was refused or aborted, or null. The application's part is then over. */
  public @Nullable Failure failure() {
    return failure;
  }

  /** Whether the client has stopped waiting, though it would still take a reply to settle with. */
  public boolean isCancelled() {
    return cancelled;
  }

  /**
   * Asks, on the thread that would run it, whether the call may reach the application now. True at
   * most once, and never at or after its expiration time.
   */
  public boolean start(long now) {
    if (session.isRevoked()) {
      fail(REVOKED, now);
    }
    expireIfDue(now);
    if (started || failure != null) {
      return false;
    }
    started = true;
    return true;
  }

  /** Whether the whole request has come, and its last message has since expired. */
  public boolean isRequestExpired(long now) {
    return sawLast && now >= tr1;
  }

  /** How long ago the call was first sent, at the least, given that clocks may be ε apart. */
  public long leastAgeNanos(long now) {
    return Math.max(0, now - bornNanos - session.server.settings.epsilonNanos());
  }

  /** Ends the call without its reply: a refusal if it has not started, and an abort if it has. */
  public void fail(Failure why, long now) {
    if (endNanos == NEVER) {
      failNow(why, now);
    }
  }

  @Override
  public void write(byte[] bytes, int length, boolean last, long now) {
    if (endNanos != NEVER) {
      return;
    }
    // An answer that needs no handler, such as "no such method", rules out a refusal too.
    started = true;
    super.write(bytes, length, last, now);
    if (last) {
      end(now);
    }
    recharge(now);
  }

  @Override
  public void consumed(long bytes, long now) {
    super.consumed(bytes, now);
    recharge(now);
  }

  /** Says how much of an incomplete message the reader holds, which counts against the limit. */
  public void holdPartial(long bytes, long now) {
    if (endNanos == NEVER) {
      partialBytes = bytes;
      recharge(now);
    }
  }

  void admit(Frame first, long now) {
    admitted = true;
    session.countActive(1);
    session.server.counters.increment(Counter.CALLS_ADMITTED);
    announce();
    onRequestData(first, false, now);
  }

  void handleFrame(Frame frame, long echoNanos, boolean fresh, long now) {
    if (fresh) {
      heardNanos = now;
    }
    switch (frame.type) {
      case DATA -> onRequestData(frame, fresh, now);
      case ACK -> {
        sender.onAck(frame, echoNanos, now);
        signals = failure != null || sender.isStarved() ? signals : 0;
        recharge(now);
        schedule(now);
      }
      case CANCEL -> {
        if (failure == null && (!started || !frame.has(Frame.WANTS_REPLY))) {
          failNow(CANCELLED, now);
        } else if (!cancelled && endNanos == NEVER) {
          cancelled = true;
          announce();
        }
        answer(fresh, now);
      }
      case INQUIRY -> answer(fresh, now);
      case DONE -> {
        sender.onAllAcked(echoNanos);
        finish(now);
      }
      default -> {}
    }
  }

  void onRequestData(Frame data, boolean fresh, long now) {
    if (failure != null || now >= data.expiresNanos) {
      session.server.counters.increment(
          failure != null || data.has(Frame.FIRST)
              ? Counter.DUPLICATES_SUPPRESSED
              : Counter.EXPIRED);
      answer(fresh, now);
      return;
    }
    switch (onData(data, now)) {
      case IN_ORDER, OUT_OF_ORDER -> {
        setTr1(data, now);
        recharge(now);
      }
      case DUPLICATE -> answer(fresh && receiver.isComplete(), now);
      case DROPPED -> {}
    }
    schedule(now);
  }

  private void setTr1(Frame data, long now) {
    long lifetime = sender.lifetimeNanos;
    long epsilon = session.server.settings.epsilonNanos();
    // A stamp from the future must not keep the record for ever.
    long expires = Math.min(data.expiresNanos, now + epsilon + lifetime);
    if (data.has(Frame.LAST)) {
      sawLast = true;
      tr1 = Math.max(expiresNanos, expires);
    } else if (!sawLast) {
      tr1 = Math.max(tr1, expires + lifetime + epsilon);
    }
  }

  /** Tells the client how the call stands, with the oldest part of the reply if asked to resend. */
  void answer(boolean resend, long now) {
    if (failure != null) {
      signalDue = true;
    } else {
      acknowledgeNow();
      if (resend) {
        sender.probe();
      }
    }
    schedule(now);
  }

  private void expireIfDue(long now) {
    if (!started && failure == null && now >= expiresNanos) {
      session.server.counters.increment(Counter.EXPIRED);
      failNow(EXPIRED, now);
    }
  }

  private void failNow(Failure why, long now) {
    if (released) {
      return;
    }
    failure = why;
    if (!started) {
      session.server.counters.increment(Counter.CALLS_REFUSED);
    }
    end(now);
    sender.abandon();
    receiver.close();
    path.onCallReleased();
    clearAck();
    signals = 0;
    signalDue = true;
    if (admitted) {
      announce();
    }
    recharge(now);
    schedule(now);
  }

  private void end(long now) {
    if (endNanos == NEVER) {
      endNanos = now;
      partialBytes = 0;
      receiver.discard();
      if (admitted) {
        session.countActive(-1);
      }
      if (failure == null && receiver.grant()) {
        acknowledgeNow();
        schedule(now);
      }
    }
  }

  /** Brings the charge for this call up to date, and fails the call if there is no room for it. */
  private void recharge(long now) {
    if (released) {
      return;
    }
    long bytes =
        (endNanos == NEVER ? ACTIVE_BYTES : RECORD_BYTES)
            + partialBytes
            + receiver.heldBytes()
            + sender.heldBytes();
    if (bytes > chargedBytes && failure == null && !session.quota.hasRoom(bytes - chargedBytes)) {
      session.server.counters.increment(Counter.OVERLOADED);
      failNow(session.quota.exhausted(), now);
      return;
    }
    session.quota.charge(bytes - chargedBytes);
    chargedBytes = bytes;
  }

  /** The client will ask no more, so a bit is all that the record needs to be. */
  private void finish(long now) {
    fail(CANCELLED, now);
    Settings settings = session.server.settings;
    long lifetime = sender.lifetimeNanos;
    long tr2 =
        sawLast
            ? tr1 + settings.epsilonNanos()
            : tr1 - lifetime + Sender.wrapNanos(lifetime, settings);
    if (tr1 > now) {
      session.finished.add(number, bornNanos, tr1, tr2, now);
    }
    release();
  }

  @Override
  void release() {
    super.release();
    session.quota.charge(-chargedBytes);
    session.calls.remove(this);
    session.server.counters.add(Counter.RECORDS_HELD, -1);
    session.onRecordReleased();
  }

  /** Whether a server that is stopping should wait for this call. */
  boolean isBusy(long now) {
    return endNanos == NEVER || now - Math.max(heardNanos, endNanos) < ABSENT_NANOS;
  }

  @Override
  void announce() {
    session.server.announce(this);
  }

  @Override
  @Nullable Target target() {
    return null;
  }

  @Override
  int dataFlags() {
    return receiver.isComplete() ? Frame.REQUEST_RECEIVED : 0;
  }

  @Override
  void onTransmitted(long now) {
    super.onTransmitted(now);
    if (receiver.isComplete()) {
      clearAck();
    }
  }

  @Override
  int ackFlags() {
    return started ? Frame.STARTED : 0;
  }

  @Override
  long timeoutNanos() {
    return path.roundTrip.timeoutNanos();
  }

  @Override
  long backOffCapNanos() {
    return BACKOFF_CAP_NANOS;
  }

  @Override
  boolean hasSignal() {
    return signalDue;
  }

  @Override
  boolean writeSignal(ByteBuffer out, long now) {
    FrameType type = started ? FrameType.ABORTED : FrameType.REFUSED;
    if (failure == null
        ? !FrameWriter.inquiry(out, number, bornNanos)
        : !FrameWriter.failure(out, type, number, bornNanos, failure.code(), failure.text())) {
      return false;
    }
    signalDue = false;
    signalledNanos = now;
    signals++;
    return true;
  }

  /** When to tell a failure again, or to ask for credit that may have been granted and lost. */
  private long signalNanos() {
    if (signalDue || (failure == null ? !sender.isStarved() : signals >= MAX_TELLINGS)) {
      return NEVER;
    }
    return Math.max(signalledNanos, failure == null ? sender.creditHeardNanos() : heardNanos)
        + RoundTrip.backOff(path.roundTrip.timeoutNanos(), signals, Settings.MAX_BACKOFF_NANOS);
  }

  /**
   * When a running call's client is taken for dead, or an unacknowledged record goes. The latter is
   * never before Texpire and the settle window, up to which admission would refuse the call.
   */
  private long patienceNanos() {
    long since =
        endNanos == NEVER ? heardNanos + sender.lifetimeNanos : Math.max(heardNanos, endNanos);
    return Math.max(tr1, since) + session.server.settings.patienceNanos();
  }

  @Override
  long nextTimer() {
    if (released) {
      return NEVER;
    }
    long limitNanos = started || failure != null ? patienceNanos() : expiresNanos;
    return Math.min(limitNanos, Math.min(sender.nextTimer(), signalNanos()));
  }

  @Override
  void onTimer(long now) {
    expireIfDue(now);
    if (patienceNanos() <= now && endNanos != NEVER) {
      release();
      return;
    }
    if (patienceNanos() <= now) {
      failNow(Failure.unavailable("The server stopped hearing from the client"), now);
    } else if (failure == null && !isBusy(now) && session.quota.isTight()) {
      session.server.counters.increment(Counter.REPLIES_DROPPED);
      failNow(Failure.exhausted("The call ran, but its reply was dropped at maxMemory"), now);
    }
    signalDue |= signalNanos() <= now;
    sender.onTimer(now);
    schedule(now);
  }
}
