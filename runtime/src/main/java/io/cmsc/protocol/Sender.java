package io.cmsc.protocol;

import static io.cmsc.protocol.Settings.NEVER;

import io.cmsc.protocol.Message.Chunk;
import io.cmsc.wire.Frame;
import io.cmsc.wire.FrameType;
import io.cmsc.wire.FrameWriter;
import io.cmsc.wire.Target;
import java.nio.ByteBuffer;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The sending end of a simplex CMSC connection (§4.1). It cuts bytes into messages, stamps each
 * once, and keeps Ts1, Ts2 and Ts3. Stamps and those timers are in the connection's time, which is
 * the local clock plus {@link #offsetNanos}.
 */
final class Sender {
  /** The most messages that may be unacknowledged, and so the most that a receiver holds. */
  static final int MAX_OUTSTANDING = 4096;

  /** A smaller gap at the end of a datagram is not worth cutting a message for. */
  private static final int MIN_CUT_BYTES = 256;

  final Recovery recovery;
  private final Call call;
  private final Settings settings;

  long lifetimeNanos;
  long offsetNanos;

  /** Ts1: the expiration time of the newest message. */
  private long ts1;

  /** Ts2: no new message from then on, until an acknowledgement comes. */
  private long ts2 = NEVER;

  // The newest stamps in the last even and odd quarters of the sequence space.
  private long evenQuarterExpires;
  private long oddQuarterExpires;

  private @Nullable Chunk unsent;
  private @Nullable Chunk tail;
  private int unsentOffset;
  private long writtenBytes;
  private long sentBytes;
  private long credit = Receiver.INITIAL_WINDOW_BYTES;
  private long creditHeardNanos;
  private boolean finished;
  private boolean lastSent;
  private boolean abandoned;
  private boolean probeDue;
  private long pausedUntilNanos;

  /** When a new message that waits for its sequence number may go. Old ones do not wait. */
  private long lapWakeNanos = NEVER;

  Sender(Call call, Path path) {
    this.call = call;
    this.settings = path.endpoint.settings;
    this.recovery = new Recovery(path);
  }

  void write(byte[] bytes, int length) {
    if (length == 0 || finished || abandoned) {
      return;
    }
    Chunk chunk = new Chunk(bytes, length);
    if (unsent == null) {
      unsent = chunk;
    } else {
      Objects.requireNonNull(tail).next = chunk;
    }
    tail = chunk;
    writtenBytes += length;
  }

  void finish() {
    finished = true;
  }

  /** Stops for good, and lets go of the bytes. */
  void abandon() {
    abandoned = true;
    probeDue = false;
    pausedUntilNanos = 0;
    lapWakeNanos = NEVER;
    unsent = null;
    tail = null;
    recovery.clear();
  }

  boolean isFinished() {
    return finished;
  }

  boolean isLastAcked() {
    return lastSent && !abandoned && recovery.outstanding() == 0;
  }

  /** Whether the whole connection is one message. */
  boolean isSingleMessage() {
    return lastSent && recovery.next() == 1;
  }

  long sentBytes() {
    return sentBytes;
  }

  long heldBytes() {
    return abandoned ? 0 : writtenBytes - recovery.ackedBytes();
  }

  /** Whether only credit can move things on, so that a lost grant would stop them for good. */
  boolean isStarved() {
    return unsent != null && sentBytes >= credit && recovery.outstanding() == 0;
  }

  /**
   * When the receiver last stated its credit. Its other traffic is no sign that no grant was lost.
   */
  long creditHeardNanos() {
    return creditHeardNanos;
  }

  /** When, on the local clock, a message that is still unacknowledged expires. */
  long expiryNanos() {
    Message oldest = recovery.oldest();
    return oldest == null ? NEVER : oldest.expiresNanos - offsetNanos;
  }

  /**
   * Ts3: when the CID may be used again. It is short only once LAST is known to have arrived, since
   * until then the receiver may be keeping the long Tr1.
   */
  long ts3() {
    return isLastAcked()
        ? ts1 + settings.epsilonNanos()
        : ts1 + lifetimeNanos + 2 * settings.epsilonNanos();
  }

  /** |SN|/R. A lap of the sequence space takes this long at least, so |SN| > 2R(LT + ε). */
  static long wrapNanos(long lifetimeNanos, Settings settings) {
    return 2 * (lifetimeNanos + settings.epsilonNanos());
  }

  /** Whether a message is ready, if the congestion window allows. */
  boolean canSend(long now) {
    return !abandoned && now >= pausedUntilNanos && (recovery.hasLost() || canCut(now));
  }

  private boolean canCut(long now) {
    if (!hasNew() || recovery.outstanding() >= MAX_OUTSTANDING) {
      return false;
    }
    if (recovery.outstanding() > 0 && now + offsetNanos >= ts2) {
      return false;
    }
    long lapNanos = lapNanos();
    if (lapNanos != NEVER && lapNanos > now) {
      lapWakeNanos = lapNanos;
      call.timersChanged();
    }
    return lapNanos <= now;
  }

  private boolean hasNew() {
    return unsent != null ? sentBytes < credit : finished && !lastSent;
  }

  /**
   * When the next sequence number may be used. Serial arithmetic sees half the space, so a quarter
   * is entered only when the quarter half a lap back is acknowledged and has expired everywhere.
   */
  private long lapNanos() {
    int quarterBits = settings.sequenceBits() - 2;
    long quarter = recovery.next() >>> quarterBits;
    if (quarter < 2 || recovery.next() != quarter << quarterBits) {
      return 0;
    }
    if (recovery.base() < (quarter - 1) << quarterBits) {
      return NEVER;
    }
    long expires = (quarter & 1) == 0 ? evenQuarterExpires : oddQuarterExpires;
    return expires + settings.epsilonNanos() - offsetNanos;
  }

  /** Whether the next message would go into what is left of a datagram. */
  boolean fits(ByteBuffer out) {
    return recovery.hasLost() ? fits(out, recovery.firstLost()) : nextLength(out) >= 0;
  }

  private boolean fits(ByteBuffer out, Message message) {
    return out.remaining() >= FrameWriter.dataBytes(targetOf(message.sequence)) + message.length;
  }

  /** The payload of a new message in this datagram, or -1 if it should wait for the next. */
  private int nextLength(ByteBuffer out) {
    Target target = targetOf(recovery.next());
    // It must fit any later datagram too, with any target.
    int most = call.path.maxPayloadBytes() - (target == null ? 0 : Target.MAX_BYTES);
    int room = out.remaining() - FrameWriter.dataBytes(target);
    long ready = Math.min(writtenBytes, credit) - sentBytes;
    if (ready <= most) {
      return ready <= room ? (int) ready : -1;
    }
    return room >= MIN_CUT_BYTES ? Math.min(room, most) : -1;
  }

  /** Writes a lost message, or else a new one. It must {@link #fits fit}. */
  void writeNext(ByteBuffer out, long now) {
    transmit(out, recovery.hasLost() ? recovery.firstLost() : cut(nextLength(out), now), now);
  }

  private Message cut(int length, long now) {
    long sequence = recovery.next();
    ts1 = now + offsetNanos + lifetimeNanos;
    if (recovery.outstanding() == 0) {
      ts2 = now + offsetNanos + wrapNanos(lifetimeNanos, settings);
    }
    if (((sequence >>> (settings.sequenceBits() - 2)) & 1) == 0) {
      evenQuarterExpires = ts1;
    } else {
      oddQuarterExpires = ts1;
    }
    sentBytes += length;
    lastSent = finished && sentBytes == writtenBytes;
    Message message = new Message(sequence, ts1, unsent, unsentOffset, length, lastSent);
    unsentOffset += length;
    while (unsent != null && unsentOffset >= unsent.length) {
      unsentOffset -= unsent.length;
      unsent = unsent.next;
    }
    if (unsent == null) {
      tail = null;
    }
    recovery.add(message);
    return message;
  }

  /** Has the oldest message sent again at once, whatever the congestion window says. */
  void probe() {
    probeDue = recovery.outstanding() > 0;
  }

  boolean isProbeDue() {
    return probeDue;
  }

  /** Returns false if the probe is due and does not fit. */
  boolean writeProbe(ByteBuffer out, long now) {
    Message oldest = recovery.oldest();
    if (probeDue && oldest != null && now >= pausedUntilNanos) {
      if (!fits(out, oldest)) {
        return false;
      }
      transmit(out, oldest, now);
    }
    probeDue = false;
    return true;
  }

  private void transmit(ByteBuffer out, Message message, long now) {
    int flags = (message.sequence == 0 ? Frame.FIRST : 0) | (message.last ? Frame.LAST : 0);
    boolean written =
        FrameWriter.data(
            out,
            call.number,
            call.bornNanos,
            flags | call.dataFlags(),
            (int) (message.sequence & settings.sequenceMask()),
            message.expiresNanos,
            targetOf(message.sequence),
            message.length);
    assert written : FrameType.DATA + " must fit";
    message.copyTo(out);
    if (message.transmissions > 0) {
      call.path.onRetransmission();
    }
    recovery.onSent(message, now);
    call.onTransmitted(now);
  }

  private @Nullable Target targetOf(long sequence) {
    return sequence == 0 ? call.target() : null;
  }

  /** Any acknowledgement is taken, not only a first one: the first may have been lost. */
  void onAck(Frame ack, long echoNanos, long now) {
    if (abandoned) {
      return;
    }
    credit = Math.max(credit, ack.credit);
    creditHeardNanos = now;
    recovery.onAck(ack, settings.sequenceMask(), echoNanos, now);
    ts2 =
        Math.max(
            ts2, recovery.baseExpiresNanos() - lifetimeNanos + wrapNanos(lifetimeNanos, settings));
  }

  /** The receiver has everything, up to and including LAST. */
  void onAllAcked(long echoNanos) {
    if (lastSent) {
      recovery.advance(recovery.outstanding(), echoNanos);
    }
  }

  /** Sends everything again, with the same stamps, from {@code nanos} on. */
  void resendFrom(long nanos) {
    recovery.requeue();
    pausedUntilNanos = nanos;
  }

  long nextTimer() {
    long probeNanos = recovery.nextTimer(call.timeoutNanos(), call.backOffCapNanos());
    long resumeNanos = pausedUntilNanos == 0 ? NEVER : pausedUntilNanos;
    return Math.min(probeNanos, Math.min(resumeNanos, lapWakeNanos));
  }

  void onTimer(long now) {
    if (pausedUntilNanos <= now) {
      pausedUntilNanos = 0;
    }
    if (lapWakeNanos <= now) {
      lapWakeNanos = NEVER;
    }
    if (recovery.onTimer(now, call.timeoutNanos(), call.backOffCapNanos())) {
      probe();
    }
  }
}
