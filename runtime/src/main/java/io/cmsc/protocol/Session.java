package io.cmsc.protocol;

import static io.cmsc.protocol.Settings.MILLI;
import static io.cmsc.protocol.Settings.NEVER;
import static io.cmsc.protocol.Settings.SECOND;

import io.cmsc.wire.FrameType;
import io.cmsc.wire.FrameWriter;
import io.cmsc.wire.Header;
import io.cmsc.wire.SharedKey;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A server's path to one client: its records, and the address that answers go to. It comes with the
 * client's first call and goes by its timers, after which {@link ServerEndpoint#pollEnded} returns
 * it.
 */
public final class Session extends Path {
  /** What a session costs, with what the driver ties to it. */
  static final int BYTES = 2048;

  /** A session is kept at least this long after its client was last heard. */
  static final long IDLE_NANOS = 5 * SECOND;

  /** A new client's time-out is long, so its first calls can wait for their replies. */
  private static final long FIRST_ACK_DELAY_NANOS = 250 * MILLI;

  final ServerEndpoint server;
  final Principal.Id id;
  final Quota quota;
  final CallTable<ServerCall> calls;
  final Finished finished;
  final Overtakers overtakers;
  final Watermark watermark;

  /** Calls that are queued or running. */
  int activeCalls;

  private final Principal principal;
  private InetSocketAddress address;
  private boolean proven;

  /** What may still be sent to an address that is not proven. */
  private long allowanceBytes;

  /** The address that {@link #token} was sent to, if that is not yet {@link #address}. */
  private @Nullable InetSocketAddress candidate;

  private long token;
  private boolean urged;
  private boolean datagramDue;
  private long sweepNanos;
  private @Nullable Object attachment;

  Session(
      ServerEndpoint server,
      Principal principal,
      Principal.Id id,
      SharedKey key,
      InetSocketAddress address,
      long now) {
    super(server, key);
    this.server = server;
    this.principal = principal;
    this.id = id;
    this.address = address;
    this.quota = principal.unprovenQuota.child(4);
    this.calls = new CallTable<>(ServerCall.class, server.hashSeed);
    this.finished = new Finished(server.settings, quota, server.counters);
    this.overtakers = new Overtakers(quota);
    this.watermark = principal.watermark.copy();
    this.token = server.random.nextLong();
    this.sweepNanos = now + IDLE_NANOS;
    // An echo of anything earlier is not of this session's datagrams.
    this.echoedNanos = server.lastHeaderNanos;
    quota.charge(BYTES);
  }

  @Override
  public InetSocketAddress address() {
    return address;
  }

  /** The key that the client used. */
  public SharedKey key() {
    return key;
  }

  public @Nullable Object attachment() {
    return attachment;
  }

  public void attach(Object attachment) {
    this.attachment = attachment;
  }

  boolean isRevoked() {
    return !server.envelope.holds(key);
  }

  /** Counts a call that is admitted, or with -1 one that has ended. */
  void countActive(int change) {
    activeCalls += change;
    principal.activeCalls += change;
    server.activeCalls += change;
  }

  /**
   * Whether the last eighth of the server's calls should be kept from this client: for other keys,
   * or for clients that have proved their address.
   */
  boolean isKeptFromReserve(Limits limits) {
    return principal.activeCalls >= limits.calls() - limits.calls() / 8
        && (server.envelope.keyCount() > 1
            || (!proven && limits.calls() > limits.callsPerClient()));
  }

  @Override
  long ackDelayNanos() {
    return roundTrip.isSampled() ? super.ackDelayNanos() : FIRST_ACK_DELAY_NANOS;
  }

  /** Returns whether the datagram is newer than all before, as a copy or a replay never is. */
  boolean onHeader(Header header, InetSocketAddress from, long now) {
    if (header.timeNanos <= peerTimeNanos) {
      return false;
    }
    onFreshHeader(header, now);
    if (!from.equals(address) && !from.equals(candidate)) {
      token = server.random.nextLong();
      if (proven) {
        candidate = from;
      } else {
        address = from;
        allowanceBytes = 0;
        server.counters.increment(Counter.ADDRESS_CHANGES);
      }
    }
    return true;
  }

  void onProof(long offered, InetSocketAddress from, long now) {
    if (offered != token) {
      return;
    }
    if (from.equals(candidate)) {
      if (!from.getAddress().equals(address.getAddress())) {
        congestion.restart();
        roundTrip.restart();
      }
      address = from;
      candidate = null;
      server.counters.increment(Counter.ADDRESS_CHANGES);
      calls.all().forEach(call -> call.answer(true, now));
    } else if (!proven && from.equals(address)) {
      proven = true;
      quota.moveTo(principal.quota);
    }
  }

  /** Challenges a new address, before anything else is sent there. */
  void challengeIfMoving(InetSocketAddress from, Answers answers) {
    if (from.equals(candidate)) {
      answers.challenge(token);
    }
  }

  void credit(InetSocketAddress from, int bytes) {
    if (!proven && from.equals(address)) {
      allowanceBytes += bytes;
      urged = false;
    }
  }

  /** Sends a datagram even if it has no frames, for what its header says. */
  void sendHeader() {
    datagramDue = true;
    wake();
  }

  @Override
  boolean fill(ByteBuffer out, long now) {
    if (!datagramDue && !hasBacklog()) {
      return false;
    }
    int start = out.position();
    int trailerBytes = server.envelope.trailerBytes();
    long limit = proven ? out.limit() : Math.min(out.limit(), allowanceBytes - trailerBytes);
    if (limit < start + Header.bytes(true) + FrameType.CHALLENGE.bytes() || isRevoked()) {
      return false;
    }
    boolean restricted = limit < out.limit();
    Header header = server.header(id.clientId(), id.epoch(), id.path(), now);
    header.flags |= proven ? Header.PROVEN : 0;
    stampHeader(header, now);
    header.write(out.limit((int) limit), true);
    if (!proven) {
      FrameWriter.token(out, FrameType.CHALLENGE, token);
    }
    boolean send = writeCalls(out, start, now) || datagramDue;
    datagramDue = false;
    if (!proven && hasBacklog()) {
      Header.addFlag(out, start, Header.URGENT);
      send |= restricted && !urged;
      urged |= send;
    }
    server.padIfNearlyFull(out, this);
    if (send && !proven) {
      allowanceBytes -= out.position() + trailerBytes;
    }
    return send;
  }

  void onRecordReleased() {
    onCallReleased();
    if (queueLength() > 4 * calls.size() + 64) {
      purgeQueues();
    }
  }

  @Override
  long nextTimer() {
    return Math.min(super.nextTimer(), sweepNanos);
  }

  @Override
  void onTimer(long now) {
    super.onTimer(now);
    if (sweepNanos > now) {
      return;
    }
    if (isRevoked()) {
      calls.all().forEach(call -> call.fail(ServerCall.REVOKED, now));
    }
    overtakers.clear();
    calls.trim();
    long blockNanos = finished.sweep(now);
    long keepNanos = Math.max(heardNanos + IDLE_NANOS, watermark.expiresNanos());
    if (calls.size() > 0 || blockNanos != NEVER || keepNanos > now) {
      sweepNanos = Math.max(now + SECOND, Math.min(blockNanos, now + IDLE_NANOS));
      return;
    }
    sweepNanos = NEVER;
    datagramDue = false;
    purgeQueues();
    quota.charge(-BYTES);
    principal.remove(this);
    server.onSessionEnded(this);
  }
}
