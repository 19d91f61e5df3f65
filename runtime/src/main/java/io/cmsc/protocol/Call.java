package io.cmsc.protocol;

import io.cmsc.wire.Frame;
import io.cmsc.wire.Header;
import io.cmsc.wire.Target;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * One end of a call: two simplex connections, request and reply, of which it sends one and receives
 * the other. When there is something to read or learn, its endpoint's {@code pollNews} returns it.
 */
public abstract class Call extends Timed {
  final Path path;
  final Sender sender;
  final Receiver receiver;

  int number;
  long bornNanos;
  @Nullable Call nextInTable;

  // Membership of the path's and the endpoint's queues.
  boolean inControlQueue;
  boolean inDataQueue;
  boolean inNews;

  /** Messages that have arrived since the last acknowledgement, or reasons to send one. */
  int unacknowledged;

  boolean ackDue;

  /** When the other end last said something new about this call. */
  long heardNanos;

  /** Set once the call has left its path, for good. */
  boolean released;

  private long progressStepBytes = Long.MAX_VALUE;
  private long reportedBytes;
  private @Nullable Object attachment;

  Call(Path path) {
    this.path = path;
    this.sender = new Sender(this, path);
    this.receiver = new Receiver(path);
  }

  /** Whatever the driver has tied to this call. */
  public final @Nullable Object attachment() {
    return attachment;
  }

  public final void attach(@Nullable Object attachment) {
    this.attachment = attachment;
  }

  /** Queues bytes, which then belong to the call. Ignored once the call has ended. */
  public void write(byte[] bytes, int length, boolean last, long now) {
    if (!released) {
      sender.write(bytes, length);
      if (last) {
        sender.finish();
      }
      schedule(now);
    }
  }

  /** Returns the bytes that have arrived in order since the last time, or null. */
  public final @Nullable ByteBuffer read() {
    return receiver.take();
  }

  /** Whether LAST and all before it have arrived. */
  public final boolean isReadComplete() {
    return receiver.isComplete();
  }

  /** Says that the application has used bytes that were read, which gives the peer more credit. */
  public void consumed(long bytes, long now) {
    receiver.consumed(bytes);
    if (!released && receiver.grant()) {
      acknowledgeNow();
      schedule(now);
    }
  }

  /** Asks for news each time that this many more bytes have been transmitted. */
  public final void reportProgressEvery(long bytes) {
    progressStepBytes = bytes;
    reportProgress();
  }

  /** Returns how many bytes were first transmitted since the last time. */
  public final long takeProgress() {
    long progress = sender.sentBytes() - reportedBytes;
    reportedBytes += progress;
    return progress;
  }

  private void reportProgress() {
    if (sender.sentBytes() - reportedBytes >= progressStepBytes) {
      announce();
    }
  }

  abstract void announce();

  /** The target that the FIRST message carries, if any. */
  abstract @Nullable Target target();

  abstract int dataFlags();

  abstract int ackFlags();

  abstract long timeoutNanos();

  abstract long backOffCapNanos();

  /** Whether a frame is due besides acknowledgements and data. */
  abstract boolean hasSignal();

  /** Returns false if it does not fit. */
  abstract boolean writeSignal(ByteBuffer out, long now);

  /** Called before a message is written. Returns false if none may be. */
  boolean beforeData(long now) {
    return true;
  }

  void onTransmitted(long now) {
    reportProgress();
  }

  final Receiver.Arrival onData(Frame data, long now) {
    Receiver.Arrival arrival = receiver.onData(data);
    if (arrival == Receiver.Arrival.DUPLICATE) {
      path.endpoint.counters.increment(Counter.DUPLICATES_SUPPRESSED);
    }
    // A duplicate means that the acknowledgement was lost or is late, so it is sent again.
    if (receiver.grant()
        || arrival != Receiver.Arrival.IN_ORDER
        || (unacknowledged > 0 && !path.endpoint.incoming.has(Header.PATIENT))) {
      acknowledgeNow();
    } else if (unacknowledged == 0) {
      unacknowledged = 1;
      path.acknowledgeLater(this, now);
    }
    if (arrival != Receiver.Arrival.DUPLICATE && (receiver.hasBytes() || receiver.isComplete())) {
      announce();
    }
    return arrival;
  }

  final void acknowledgeNow() {
    ackDue = true;
  }

  /** The acknowledgement has gone, or is no longer needed. */
  final void clearAck() {
    ackDue = false;
    if (unacknowledged > 0) {
      unacknowledged = 0;
      path.onAcknowledged();
    }
  }

  /** Writes the frames that the congestion window does not hold back. False if any is left. */
  final boolean writeControl(ByteBuffer out, long now) {
    if (released) {
      return true;
    }
    boolean all = sender.writeProbe(out, now);
    if (ackDue && receiver.writeAck(out, this, ackFlags())) {
      clearAck();
    }
    all &= !ackDue && (!hasSignal() || writeSignal(out, now));
    timersChanged();
    return all;
  }

  /** Puts the call in the queues that it now belongs in. Every change of state ends with this. */
  final void schedule(long now) {
    if (released) {
      return;
    }
    if (ackDue || sender.isProbeDue() || hasSignal()) {
      path.queueControl(this);
    }
    if (!inDataQueue && sender.canSend(now)) {
      path.queueData(this);
    }
    timersChanged();
  }

  final void timersChanged() {
    path.endpoint.timers.update(this);
  }

  /** Takes the call off its path. What has arrived in order can still be read. */
  void release() {
    released = true;
    sender.abandon();
    receiver.close();
    clearAck();
    path.endpoint.timers.remove(this);
  }
}
