package io.cmsc.protocol;

import static io.cmsc.protocol.Settings.MAX_BACKOFF_NANOS;
import static io.cmsc.protocol.Settings.MILLI;
import static io.cmsc.protocol.Settings.NEVER;

import io.cmsc.wire.Frame;
import io.cmsc.wire.FrameWriter;
import io.cmsc.wire.Header;
import io.cmsc.wire.Hint;
import io.cmsc.wire.Target;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The client's end of a call. It may {@linkplain #failure fail} before its {@linkplain #ending
 * ending} is known, and then goes on cancelling, which is also asking, through the settle window.
 */
public final class ClientCall extends Call {
  private static final long MIN_KEEP_ALIVE_NANOS = 250 * MILLI;
  private static final long MAX_KEEP_ALIVE_NANOS = 5_000 * MILLI;

  /** Stands in for the target, as the largest there is, until the call is sent. */
  private static final Target UNDECIDED = Target.of(new InetSocketAddress("::", 0));

  /** What became of a call. */
  public enum Ending {
    /** Not known yet. */
    PENDING,
    /** The server's whole answer has arrived. */
    ANSWERED,
    /** No byte of it ever left, or the server recorded a refusal. */
    NEVER_RAN,
    /** It started, and no reply is to be had. */
    STARTED,
    /** It ran once or not at all, and nobody can say which. */
    UNSETTLED
  }

  /** What a call does before it is sent, if its server has not been heard from lately. */
  public enum Readiness {
    /** It goes at once, unless the server is known to be down. */
    ASSUME,
    /** It waits for a probe's answer, and fails unsent if none comes. */
    PROBE,
    /** It waits for a probe's answer for as long as that takes. */
    WAIT
  }

  @Nullable ClientCall nextUnsent;
  @Nullable ClientCall previousUnsent;

  private final Peer peer;
  private final long deadlineNanos;
  private final Readiness readiness;
  private final BooleanSupplier maySend;

  private Ending ending = Ending.PENDING;
  private @Nullable Failure failure;
  private String unsettledReason = "";
  private boolean wantsReply;
  private boolean awaitingProbe;

  /** Null until the call is sent. */
  private Numbers.@Nullable Block block;

  private Target target = UNDECIDED;
  private long sentNanos;

  // The server run that has a record of this call, once one has said so.
  private boolean confirmed;
  private long serverId;
  private int serverEpoch;
  private long confirmedNanos;
  private boolean started;

  private long settleEndNanos = NEVER;
  private long askedNanos;
  private int asks;
  private boolean askDue;

  ClientCall(
      Peer peer,
      long lifetimeNanos,
      long deadlineNanos,
      Readiness readiness,
      boolean wantsReply,
      BooleanSupplier maySend) {
    super(peer);
    this.peer = peer;
    this.deadlineNanos = deadlineNanos;
    this.readiness = readiness;
    this.wantsReply = wantsReply;
    this.maySend = maySend;
    sender.lifetimeNanos = lifetimeNanos;
    peer.addUnsent(this);
  }

  public Ending ending() {
    return ending;
  }

  /** Why the caller should stop waiting, or null. The first cause stands. */
  public @Nullable Failure failure() {
    return failure;
  }

  /** Why the ending is {@link Ending#UNSETTLED}. */
  public String unsettledReason() {
    return unsettledReason;
  }

  /**
   * Stops the call, unless it has already reached its ending.
   *
   * @param keepReply false if a reply is no longer of use even to settle the call
   */
  public void cancel(boolean keepReply, long now) {
    if (released) {
      // An answer that has arrived stays whole, though it has not been read yet.
      return;
    }
    wantsReply &= keepReply;
    giveUp(new Failure(Failure.CANCELLED, "Cancelled"), now);
    if (!wantsReply) {
      receiver.discard();
    }
  }

  void awaitProbe() {
    awaitingProbe = true;
  }

  void onServerAnswering(long now) {
    if (awaitingProbe) {
      awaitingProbe = false;
    } else {
      sender.recovery.resetBackOff();
      sender.probe();
      askDue |= asks > 0;
    }
    schedule(now);
  }

  void onServerDown(long now) {
    if (block == null && readiness == Readiness.WAIT) {
      awaitingProbe = true;
    } else if (block == null) {
      giveUp(Failure.unavailable(peer.remote.downReason()), now);
    }
  }

  /** Gives the call its CID, its times and its target, just before its first transmission. */
  @Override
  boolean beforeData(long now) {
    if (block != null) {
      return true;
    }
    if (awaitingProbe) {
      return false;
    }
    Skew skew = peer.remote.skew;
    if (skew.isAlarm() && peer.remote.endpoint.failsOnSkew) {
      giveUp(Failure.unavailable("Not sent to " + peer.remote.route.address), now);
      return false;
    }
    if (now >= deadlineNanos) {
      giveUp(new Failure(Failure.DEADLINE_EXCEEDED, "The deadline passed before sending"), now);
      return false;
    }
    long born = now + skew.stampOffsetNanos();
    Numbers.Block free = peer.numbers.blockFor(born);
    if (free == null) {
      sender.resendFrom(now + peer.numbers.waitNanos(born));
      timersChanged();
      return false;
    }
    if (!maySend.getAsBoolean()) {
      cancel(false, now);
      return false;
    }
    peer.removeUnsent(this);
    block = free;
    number = free.take();
    bornNanos = born;
    target = peer.remote.route.aim(now);
    sentNanos = now;
    heardNanos = now;
    sender.offsetNanos = skew.stampOffsetNanos();
    if (deadlineNanos != NEVER) {
      long toDeadline = deadlineNanos - now + path.endpoint.settings.epsilonNanos();
      sender.lifetimeNanos = Math.min(sender.lifetimeNanos, toDeadline);
    }
    peer.calls.add(this);
    return true;
  }

  @Override
  void onTransmitted(long now) {
    super.onTransmitted(now);
    peer.remote.expectAnswer(now);
  }

  void handleFrame(Header header, Frame frame, boolean fresh, long now) {
    switch (frame.type) {
      case HINT -> onHint(header, frame, now);
      case DATA, ACK, INQUIRY, REFUSED, ABORTED -> {
        if (confirm(header, now)) {
          if (fresh) {
            heardNanos = now;
            asks = isWaitingOnServer() ? asks : 0;
          }
          onAnswer(header, frame, now);
        }
      }
      default -> {}
    }
    schedule(now);
  }

  /** Ties the call to the first server run that speaks for it, and says whether this is that. */
  private boolean confirm(Header header, long now) {
    if (confirmed) {
      return header.serverId == serverId && header.serverEpoch == serverEpoch;
    }
    if (target.isId() && !target.isId(header.serverId)) {
      return false;
    }
    confirmed = true;
    serverId = header.serverId;
    serverEpoch = header.serverEpoch;
    confirmedNanos = path.endpoint.lastHeaderNanos;
    if (!target.isId()) {
      peer.remote.route.onOwner(serverId, now);
    }
    if (sender.isSingleMessage()) {
      path.roundTrip.sampleAnswer(now - sentNanos);
    }
    return true;
  }

  private void onAnswer(Header header, Frame frame, long now) {
    switch (frame.type) {
      case DATA -> {
        started = true;
        if (frame.has(Frame.REQUEST_RECEIVED)) {
          sender.onAllAcked(header.echoNanos);
        }
        // A reply is taken for as long as the call waits for one, whatever its stamp says.
        onData(frame, now);
        if (receiver.isComplete()) {
          end(failure == null || wantsReply ? Ending.ANSWERED : Ending.STARTED, now);
        }
      }
      case ACK -> {
        started |= frame.has(Frame.STARTED);
        sender.onAck(frame, header.echoNanos, now);
      }
      case REFUSED -> {
        fail(new Failure(frame.code, frame.text()));
        end(started ? Ending.STARTED : Ending.NEVER_RAN, now);
      }
      case ABORTED -> {
        fail(new Failure(frame.code, frame.text()));
        end(Ending.STARTED, now);
      }
      default -> acknowledgeNow();
    }
  }

  /** A hint is not a verdict: whatever it says, this call may have run. */
  private void onHint(Header header, Frame frame, long now) {
    Hint hint = frame.hint;
    if (frame.has(Frame.OWNER)) {
      peer.remote.route.onOwner(header.serverId, now);
    } else if (hint != Hint.NO_RECORD && !frame.has(Frame.AIMED_AT_ID)) {
      peer.remote.route.onNonOwner(header.serverId);
    }
    // A hint can be older than what is known: from before the record, or before a re-aim.
    if (hint == null
        || (confirmed && header.echoNanos <= confirmedNanos)
        || (hint == Hint.NO_RECORD ? !confirmed : frame.has(Frame.AIMED_AT_ID) != target.isId())) {
      return;
    }
    String server = "The server at " + peer.remote.route.address;
    switch (hint) {
      case WRONG_SERVER -> {
        if (!confirmed && !target.isId() && peer.remote.mayReaim(sentNanos)) {
          reaim(header.serverId);
        } else {
          giveUp(Failure.unavailable(server + " is not the one that the call was sent to"), now);
        }
      }
      case CLOCK_AHEAD -> {
        long waitNanos = bornNanos - path.endpoint.settings.epsilonNanos() - header.timeNanos;
        long resumeNanos = now + Math.max(MILLI, waitNanos);
        if (resumeNanos < Math.min(deadlineNanos, sender.expiryNanos())
            && !peer.remote.endpoint.failsOnSkew) {
          sender.resendFrom(resumeNanos);
        } else {
          giveUp(Failure.unavailable(server + " takes the call to be from the future"), now);
        }
      }
      case NO_RECORD -> {
        String text = server + " has restarted or been replaced, and has no record of the call";
        giveUp(Failure.unavailable(text), now);
      }
      case RESTARTED, EXPIRED -> {
        String text =
            hint == Hint.RESTARTED
                ? server + " has restarted since the call was made"
                : server + " no longer has records as old as the call";
        // A server that does not own the address speaks only for itself.
        if (target.isId() || frame.has(Frame.OWNER)) {
          abandon(text, now);
        } else {
          giveUp(Failure.unavailable(text), now);
        }
      }
    }
  }

  /** Aims at an id. It happens once, since the target is then no longer an address. */
  private void reaim(long id) {
    target = Target.ofId(id);
    path.endpoint.counters.increment(Counter.CALLS_REAIMED);
    sender.resendFrom(0);
    askDue = failure != null;
  }

  private void fail(Failure cause) {
    if (failure == null) {
      Skew skew = peer.remote.skew;
      failure =
          skew.spoils(sender.offsetNanos) && (block != null || peer.remote.endpoint.failsOnSkew)
              ? new Failure(cause.code(), cause.text() + ". Clock skew: " + skew.describe())
              : cause;
      announce();
    }
  }

  /** Fails the call, and sets about learning what became of it. */
  void giveUp(Failure cause, long now) {
    if (released || failure != null) {
      return;
    }
    fail(cause);
    if (block == null) {
      end(Ending.NEVER_RAN, now);
      return;
    }
    sender.abandon();
    path.onCallReleased();
    if (!wantsReply) {
      receiver.discard();
    }
    long expiryNanos = sentNanos + sender.lifetimeNanos;
    settleEndNanos = Math.max(now, expiryNanos) + path.endpoint.settings.patienceNanos();
    asks = 0;
    askDue = true;
    schedule(now);
  }

  /** Ends the call with what is known of it. */
  void abandon(String reason, long now) {
    fail(Failure.unavailable(reason));
    unsettledReason = reason;
    end(block == null ? Ending.NEVER_RAN : started ? Ending.STARTED : Ending.UNSETTLED, now);
  }

  private void end(Ending how, long now) {
    if (released) {
      return;
    }
    ending = how;
    if (block == null) {
      peer.removeUnsent(this);
    } else {
      block.giveBack(sender.ts3());
      peer.calls.remove(this);
      peer.sayDone(number, bornNanos, now);
    }
    release();
    announce();
    peer.remote.endpoint.onCallEnded();
    peer.onCallEnded(now);
  }

  @Override
  void announce() {
    peer.remote.endpoint.announce(this);
  }

  @Override
  Target target() {
    return target;
  }

  @Override
  int dataFlags() {
    return 0;
  }

  @Override
  int ackFlags() {
    return 0;
  }

  @Override
  long timeoutNanos() {
    return sender.isSingleMessage()
        ? path.roundTrip.answerTimeoutNanos()
        : path.roundTrip.timeoutNanos();
  }

  @Override
  long backOffCapNanos() {
    return failure == null
        ? Math.min(MAX_BACKOFF_NANOS, sender.lifetimeNanos / 8)
        : MAX_BACKOFF_NANOS;
  }

  @Override
  boolean hasSignal() {
    return askDue;
  }

  @Override
  boolean writeSignal(ByteBuffer out, long now) {
    long expires = bornNanos + sender.lifetimeNanos;
    int flags = wantsReply ? Frame.WANTS_REPLY : 0;
    if (failure == null
        ? !FrameWriter.inquiry(out, number, bornNanos)
        : !FrameWriter.cancel(out, number, bornNanos, flags, expires, target)) {
      return false;
    }
    askDue = false;
    askedNanos = now;
    asks++;
    peer.remote.expectAnswer(now);
    return true;
  }

  /** Whether the loss of one datagram from or to the server would leave the call stuck. */
  private boolean isWaitingOnServer() {
    return failure != null || sender.isStarved() || !peer.wasProven();
  }

  /** When to cancel again or to inquire: a few times per LT keeps a quiet call open (Lemma 1). */
  private long askNanos() {
    if (askDue || (failure == null && !confirmed)) {
      return NEVER;
    }
    long interval =
        asks > 0 || isWaitingOnServer()
            ? RoundTrip.backOff(path.roundTrip.timeoutNanos(), asks, MAX_BACKOFF_NANOS)
            : Math.min(
                MAX_KEEP_ALIVE_NANOS, Math.max(MIN_KEEP_ALIVE_NANOS, sender.lifetimeNanos / 3));
    // A reply that keeps coming does not show that a cancel has arrived, or that no grant was lost.
    long answeredNanos =
        failure != null ? 0 : sender.isStarved() ? sender.creditHeardNanos() : heardNanos;
    return Math.max(answeredNanos, askedNanos) + interval;
  }

  /** When to stop waiting for a server that has the call and has fallen silent. */
  private long silenceNanos() {
    return failure != null
        ? NEVER
        : heardNanos + sender.lifetimeNanos + path.endpoint.settings.patienceNanos();
  }

  @Override
  long nextTimer() {
    if (released || block == null) {
      return released ? NEVER : sender.nextTimer();
    }
    long giveUpNanos = Math.min(settleEndNanos, Math.min(sender.expiryNanos(), silenceNanos()));
    return Math.min(giveUpNanos, Math.min(sender.nextTimer(), askNanos()));
  }

  @Override
  void onTimer(long now) {
    if (block != null) {
      if (settleEndNanos <= now) {
        abandon("No verdict came within the settle window", now);
      } else if (sender.expiryNanos() <= now || silenceNanos() <= now) {
        giveUp(Failure.unavailable(peer.remote.describeSilence()), now);
      }
      askDue |= askNanos() <= now;
    }
    sender.onTimer(now);
    schedule(now);
  }
}
