package io.cmsc.protocol;

import static io.cmsc.protocol.Settings.NEVER;
import static io.cmsc.protocol.Settings.SECOND;

import io.cmsc.wire.FrameType;
import io.cmsc.wire.Header;
import io.cmsc.wire.SharedKey;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;

/**
 * What the calls between one client and one server share: datagrams, the round-trip estimate, the
 * congestion window and the receiver's credit. It decides what goes into each datagram.
 */
abstract class Path extends Timed {
  /** A sample with a longer delay at the peer says more about its clock than about the network. */
  private static final long MAX_SAMPLE_DELAY_NANOS = SECOND;

  /** After this long without sending, the congestion window starts afresh. */
  private static final long IDLE_NANOS = 5 * SECOND;

  /** A bulk transfer asks for this many acknowledgements in each congestion window. */
  private static final int ACKS_PER_WINDOW = 8;

  /** With fewer datagrams than this between them, every second message is acknowledged. */
  private static final int MIN_PATIENT_DATAGRAMS = 4;

  final Endpoint<?> endpoint;
  final SharedKey key;
  final RoundTrip roundTrip = new RoundTrip();
  final Congestion congestion;
  final Windows windows = new Windows();

  boolean inSendQueue;

  /** When a datagram that was not a copy of an earlier one last arrived. */
  long heardNanos;

  /** The peer's latest header time, which is echoed. */
  long peerTimeNanos;

  /** The latest of this end's header times that the peer has echoed. */
  long echoedNanos;

  // Entries are not searched for when a call ends: they are skipped when they come up.
  private final ArrayDeque<Call> controlQueue = new ArrayDeque<>(0);
  private final ArrayDeque<Call> dataQueue = new ArrayDeque<>(0);
  private final ArrayDeque<Call> delayedAcks = new ArrayDeque<>(0);

  private int delayedAckCount;
  private long ackNanos = NEVER;
  private long paceNanos = NEVER;
  private long lastDataNanos;
  private boolean retransmitting;
  private int patientDatagrams;

  Path(Endpoint<?> endpoint, SharedKey key) {
    this.endpoint = endpoint;
    this.key = key;
    this.congestion =
        new Congestion(endpoint.settings.datagramBytes(), roundTrip, endpoint.counters);
  }

  abstract InetSocketAddress address();

  /** Writes the next datagram's body at the position. Returns false if there is none to send. */
  abstract boolean fill(ByteBuffer out, long now);

  long ackDelayNanos() {
    return Settings.MAX_ACK_DELAY_NANOS;
  }

  /** The largest payload that fits a datagram, with room for a challenge or its proof. */
  final int maxPayloadBytes() {
    return endpoint.frameBytes - FrameType.CHALLENGE.bytes() - FrameType.DATA.bytes();
  }

  /** Takes the times of a datagram newer than any before. Returns its round trip, or -1. */
  final long onFreshHeader(Header header, long now) {
    heardNanos = now;
    peerTimeNanos = header.timeNanos;
    if (header.echoNanos <= echoedNanos || header.echoNanos > endpoint.lastHeaderNanos) {
      return -1;
    }
    echoedNanos = header.echoNanos;
    if (header.delayNanos > MAX_SAMPLE_DELAY_NANOS) {
      return -1;
    }
    long sample = Math.max(0, now - header.echoNanos - header.delayNanos);
    roundTrip.sample(sample);
    return sample;
  }

  /** Called after a datagram's frames, whose acknowledgements may have opened the window. */
  final void afterFrames(Header header, long now) {
    if (header.has(Header.URGENT)) {
      flushAcks(now);
    }
    if (!dataQueue.isEmpty() || !controlQueue.isEmpty()) {
      wake();
    }
  }

  final void stampHeader(Header header, long now) {
    header.timeNanos = endpoint.nextHeaderTime(now);
    header.echoNanos = peerTimeNanos;
    header.delayNanos = peerTimeNanos == 0 ? 0 : now - heardNanos;
  }

  final void wake() {
    endpoint.wake(this);
  }

  final void queueControl(Call call) {
    if (!call.inControlQueue) {
      call.inControlQueue = true;
      controlQueue.add(call);
    }
    wake();
  }

  final void queueData(Call call) {
    call.inDataQueue = true;
    dataQueue.add(call);
    wake();
  }

  /** Whether there is more to send, as far as the queues go. */
  final boolean hasBacklog() {
    return !controlQueue.isEmpty() || !dataQueue.isEmpty();
  }

  /** Looks again at calls that were waiting for room in the window, which a call's end frees. */
  final void onCallReleased() {
    if (!dataQueue.isEmpty()) {
      wake();
    }
  }

  final void onRetransmission() {
    retransmitting = true;
    endpoint.counters.increment(Counter.RETRANSMITTED);
  }

  final void acknowledgeLater(Call call, long now) {
    delayedAcks.add(call);
    if (delayedAckCount++ == 0) {
      ackNanos = now + ackDelayNanos();
      endpoint.timers.update(this);
    }
  }

  final void onAcknowledged() {
    if (--delayedAckCount == 0) {
      delayedAcks.clear();
      ackNanos = NEVER;
    }
  }

  void flushAcks(long now) {
    ackNanos = NEVER;
    for (Call call; (call = delayedAcks.poll()) != null; ) {
      if (call.unacknowledged > 0) {
        call.unacknowledged = 0;
        call.acknowledgeNow();
        call.schedule(now);
      }
    }
    delayedAckCount = 0;
  }

  /**
   * Writes calls' frames: first those that must never wait behind data, then one message from each
   * call in turn, so that a bulk transfer does not starve small calls. Returns whether it wrote
   * any.
   */
  final boolean writeCalls(ByteBuffer out, int headerStart, long now) {
    int start = out.position();
    retransmitting = false;
    boolean bulk = false;
    for (Call call; (call = controlQueue.peek()) != null && call.writeControl(out, now); ) {
      controlQueue.remove().inControlQueue = false;
    }
    for (Call call; (call = dataQueue.peek()) != null; ) {
      if (!call.released && call.sender.canSend(now)) {
        if (!mayTransmit(now) || !call.sender.fits(out)) {
          break;
        }
        if (call.beforeData(now)) {
          call.sender.writeNext(out, now);
          if (call.unacknowledged > 0) {
            call.acknowledgeNow();
          }
          dataQueue.remove().inDataQueue = false;
          call.schedule(now);
          bulk = call.inDataQueue;
          continue;
        }
      }
      dataQueue.remove().inDataQueue = false;
    }
    Header.addFlag(out, headerStart, ackFlag(bulk));
    return out.position() > start;
  }

  /**
   * What a datagram says of acknowledgements. It is {@code bulk} if its last call has more ready.
   */
  private int ackFlag(boolean bulk) {
    long step = congestion.windowDatagrams() / ACKS_PER_WINDOW;
    boolean patient = bulk && step >= MIN_PATIENT_DATAGRAMS;
    if (retransmitting || congestion.isWindowFull() || (patient && ++patientDatagrams >= step)) {
      patientDatagrams = 0;
      return Header.URGENT;
    }
    return patient ? Header.PATIENT : 0;
  }

  private boolean mayTransmit(long now) {
    if (congestion.isWindowFull()) {
      return false;
    }
    if (congestion.paceNanos() > now) {
      paceNanos = congestion.paceNanos();
      endpoint.timers.update(this);
      return false;
    }
    if (now - lastDataNanos > IDLE_NANOS) {
      congestion.restart();
    }
    lastDataNanos = now;
    return true;
  }

  /** Drops entries of calls that have ended, which a blocked queue would otherwise keep. */
  final void purgeQueues() {
    controlQueue.removeIf(call -> call.released);
    dataQueue.removeIf(call -> call.released);
  }

  final int queueLength() {
    return controlQueue.size() + dataQueue.size();
  }

  @Override
  long nextTimer() {
    return Math.min(ackNanos, paceNanos);
  }

  @Override
  void onTimer(long now) {
    if (ackNanos <= now) {
      flushAcks(now);
    }
    if (paceNanos <= now) {
      paceNanos = NEVER;
      wake();
    }
  }
}
