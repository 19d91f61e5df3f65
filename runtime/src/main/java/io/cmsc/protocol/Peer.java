package io.cmsc.protocol;

import static io.cmsc.protocol.Settings.NEVER;
import static io.cmsc.protocol.Settings.SECOND;

import io.cmsc.wire.Frame;
import io.cmsc.wire.FrameType;
import io.cmsc.wire.FrameWriter;
import io.cmsc.wire.Header;
import io.cmsc.wire.SharedKey;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A client's path to one address, under one key. */
final class Peer extends Path {
  /** This many receipts are worth a datagram of their own. */
  private static final int DONE_BATCH = 64;

  /** More are dropped, which costs the server a retransmission each. */
  private static final int MAX_DONE = 4096;

  private static final long PRUNE_INTERVAL_NANOS = 5 * SECOND;

  final Remote remote;
  final int id;
  final CallTable<ClientCall> calls;
  final Numbers numbers;

  /** Calls that have not been sent, and so have no number yet: the head of a linked list. */
  private @Nullable ClientCall unsent;

  private int unsentCount;

  // Pairs of number and birth time, of calls whose answers are to be acknowledged.
  private long[] done = new long[4];
  private int doneCount;
  private long doneNanos = NEVER;

  private long pruneNanos = NEVER;
  private long token;
  private boolean hasToken;
  private boolean proven;
  private boolean datagramDue;
  private boolean probeDue;
  private boolean retired;

  Peer(Remote remote, int id, SharedKey key) {
    super(remote.endpoint, key);
    this.remote = remote;
    this.id = id;
    this.calls = new CallTable<>(ClientCall.class, 0x9E3779B97F4A7C15L);
    this.numbers = new Numbers(endpoint.settings);
  }

  @Override
  InetSocketAddress address() {
    return remote.address;
  }

  /** Whether the server may send freely. If not, it sends three times what it has received. */
  boolean isProven(long now) {
    return proven && now - heardNanos < Session.IDLE_NANOS - SECOND;
  }

  boolean wasProven() {
    return proven;
  }

  void addUnsent(ClientCall call) {
    call.nextUnsent = unsent;
    if (unsent != null) {
      unsent.previousUnsent = call;
    }
    unsent = call;
    unsentCount++;
  }

  void removeUnsent(ClientCall call) {
    if (call.previousUnsent == null) {
      unsent = call.nextUnsent;
    } else {
      call.previousUnsent.nextUnsent = call.nextUnsent;
    }
    if (call.nextUnsent != null) {
      call.nextUnsent.previousUnsent = call.previousUnsent;
    }
    call.previousUnsent = null;
    call.nextUnsent = null;
    unsentCount--;
  }

  /** Every call, sent or not, the unsent ones oldest first. */
  List<ClientCall> allCalls() {
    List<ClientCall> waiting = new ArrayList<>();
    for (ClientCall call = unsent; call != null; call = call.nextUnsent) {
      waiting.add(call);
    }
    List<ClientCall> all = calls.all();
    for (int i = waiting.size() - 1; i >= 0; i--) {
      all.add(waiting.get(i));
    }
    return all;
  }

  void onServerAnswering(long now) {
    allCalls().forEach(call -> call.onServerAnswering(now));
  }

  void onServerDown(long now) {
    allCalls().forEach(call -> call.onServerDown(now));
  }

  void onCallEnded(long now) {
    onCallReleased();
    if (queueLength() > 4 * (calls.size() + unsentCount) + 64) {
      purgeQueues();
    }
    if (pruneNanos == NEVER && numbers.holdsSpentBlocks()) {
      pruneNanos = now + PRUNE_INTERVAL_NANOS;
      endpoint.timers.update(this);
    }
    leaveIfDone();
  }

  /** Tells the server, with the next datagram, that this client will never again hear of a call. */
  void sayDone(int number, long bornNanos, long now) {
    if (doneCount == MAX_DONE) {
      return;
    }
    if (2 * doneCount == done.length) {
      done = Arrays.copyOf(done, 2 * done.length);
    }
    done[2 * doneCount] = number;
    done[2 * doneCount + 1] = bornNanos;
    if (++doneCount >= DONE_BATCH || retired) {
      sendSoon();
    } else if (doneNanos == NEVER) {
      doneNanos = now + Settings.MAX_ACK_DELAY_NANOS;
      endpoint.timers.update(this);
    }
  }

  private void sendSoon() {
    datagramDue = true;
    wake();
  }

  void probe() {
    probeDue = true;
    wake();
  }

  boolean isRetired() {
    return retired;
  }

  void markRetired() {
    retired = true;
  }

  /** No new call will take this path, so it goes when its calls have. */
  void retire() {
    retired = true;
    if (doneCount > 0) {
      sendSoon();
    }
    leaveIfDone();
  }

  private void leaveIfDone() {
    if (retired && calls.size() + unsentCount + doneCount == 0) {
      pruneNanos = NEVER;
      endpoint.timers.remove(this);
      remote.endpoint.onPeerGone(this);
      remote.onPeerGone(this);
    }
  }

  void handleFrames(Header header, Frame frame, long now) {
    Route route = remote.route;
    boolean fresh =
        route.isCurrent(header)
            ? header.timeNanos > peerTimeNanos || header.echoNanos > echoedNanos
            : route.isSuccessor(header);
    if (fresh) {
      proven = header.has(Header.PROVEN);
      hasToken &= !proven;
      remote.onHeard(header, onFreshHeader(header, now), now);
    }
    while (endpoint.nextFrame()) {
      if (frame.type.namesCall()) {
        ClientCall call = calls.get(frame.number, frame.bornNanos);
        if (call != null) {
          call.handleFrame(header, frame, fresh, now);
        } else if (frame.type != FrameType.HINT && frame.type != FrameType.ACK) {
          sayDone(frame.number, frame.bornNanos, now);
        }
      } else if (frame.type == FrameType.PROBE_ANSWER && fresh) {
        if (frame.has(Frame.OWNER)) {
          route.onOwner(header.serverId, now);
        } else {
          route.onNonOwner(header.serverId);
        }
      } else if (frame.type == FrameType.CHALLENGE && fresh) {
        token = frame.token;
        hasToken = true;
        if (header.has(Header.URGENT)) {
          sendSoon();
        }
      }
    }
    afterFrames(header, now);
  }

  @Override
  void flushAcks(long now) {
    super.flushAcks(now);
    if (doneCount > 0) {
      sendSoon();
    }
  }

  /** A probe has a datagram to itself, which the server answers without looking at any state. */
  void writeProbe(ByteBuffer out, long now) {
    writeHeader(out, now);
    FrameWriter.probe(out, remote.route.address);
  }

  private void writeHeader(ByteBuffer out, long now) {
    Header header = endpoint.outgoing;
    header.path = id;
    stampHeader(header, now);
    header.write(out, false);
  }

  @Override
  boolean fill(ByteBuffer out, long now) {
    if (!endpoint.envelope.holds(key)) {
      allCalls().forEach(call -> call.abandon("The call's key has left the key file", now));
      doneCount = 0;
      purgeQueues();
      leaveIfDone();
      return false;
    }
    if (probeDue) {
      probeDue = false;
      writeProbe(out, now);
      wake();
      return true;
    }
    if (!datagramDue && !hasBacklog()) {
      return false;
    }
    int start = out.position();
    writeHeader(out, now);
    if (hasToken) {
      FrameWriter.token(out, FrameType.PROOF, token);
    }
    boolean wroteCalls = writeCalls(out, start, now);
    if (!wroteCalls && !datagramDue) {
      return false;
    }
    writeDone(out);
    if (wroteCalls && !isProven(now)) {
      // Enough that the server may answer with one full datagram.
      FrameWriter.padTo(out, endpoint.settings.datagramBytes() / Answers.AMPLIFICATION + 1);
    }
    endpoint.padIfNearlyFull(out, this);
    leaveIfDone();
    return true;
  }

  private void writeDone(ByteBuffer out) {
    while (doneCount > 0
        && FrameWriter.done(out, (int) done[2 * doneCount - 2], done[2 * doneCount - 1])) {
      doneCount--;
    }
    if (doneCount == 0) {
      doneNanos = NEVER;
      datagramDue = false;
    } else if (datagramDue) {
      wake();
    }
  }

  @Override
  long nextTimer() {
    return Math.min(super.nextTimer(), Math.min(doneNanos, pruneNanos));
  }

  @Override
  void onTimer(long now) {
    super.onTimer(now);
    if (doneNanos <= now) {
      doneNanos = NEVER;
      sendSoon();
    }
    if (pruneNanos <= now) {
      numbers.prune(now + remote.skew.stampOffsetNanos());
      calls.trim();
      pruneNanos = numbers.holdsSpentBlocks() ? now + PRUNE_INTERVAL_NANOS : NEVER;
    }
  }
}
