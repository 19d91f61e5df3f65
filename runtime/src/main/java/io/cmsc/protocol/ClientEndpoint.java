package io.cmsc.protocol;

import static com.google.common.base.Preconditions.checkArgument;

import io.cmsc.protocol.ClientCall.Readiness;
import io.cmsc.wire.Envelope;
import io.cmsc.wire.VersionAnswer;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The calling side. Answers are matched to calls by CID and birth time alone, so they may come from
 * any address.
 */
public final class ClientEndpoint extends Endpoint<ClientCall> {
  /** Calls that are waiting, in flight or settling. One more fails, unsent. */
  public static final int MAX_CALLS = 65_536;

  final boolean failsOnSkew;
  private final Map<Integer, Peer> peers = new HashMap<>();
  private final Set<Remote> remotes = new LinkedHashSet<>();
  private final ArrayDeque<Remote> remoteNews = new ArrayDeque<>();
  private int nextPath;
  private int callCount;
  private boolean clockSuspect;
  boolean mayReaim = true;

  /**
   * Makes a client whose {@code id} and {@code epoch} no other run has had.
   *
   * @param failsOnSkew whether skew beyond ε fails calls, unsent, in place of stamping them in the
   *     server's time
   */
  public ClientEndpoint(
      Settings settings, Envelope envelope, long id, int epoch, boolean failsOnSkew) {
    super(settings, envelope, false);
    this.failsOnSkew = failsOnSkew;
    outgoing.clientId = id;
    outgoing.clientEpoch = epoch;
  }

  /** Starts keeping track of an address. It sends nothing. */
  public Remote openRemote(InetSocketAddress address) {
    Remote remote = new Remote(this, address);
    remotes.add(remote);
    counters.increment(Counter.PEERS);
    return remote;
  }

  /** From now on, a call that was aimed at an address fails rather than be aimed at an id. */
  public void forbidReaiming() {
    mayReaim = false;
  }

  public List<Remote> remotes() {
    return List.copyOf(remotes);
  }

  /** While the local clock is known to be bad, a server's time is asked for before it is called. */
  public void setClockSuspect(boolean suspect) {
    clockSuspect = suspect;
  }

  /**
   * Makes a call, which is sent once something is written to it.
   *
   * @param deadlineNanos on the local clock, or {@link Settings#NEVER}; it bounds the lifetime, but
   *     cancelling at the deadline is the caller's job
   * @param wantsReply whether a reply is of use after a cancel, to settle the call
   * @param maySend asked once, just before the first byte leaves, and may veto that
   */
  public ClientCall openCall(
      Remote remote,
      long lifetimeNanos,
      long deadlineNanos,
      Readiness readiness,
      boolean wantsReply,
      BooleanSupplier maySend,
      long now) {
    checkArgument(lifetimeNanos > 0 && lifetimeNanos <= Settings.MAX_LIFETIME_NANOS, "lifetime");
    ClientCall call =
        new ClientCall(remote.peer(), lifetimeNanos, deadlineNanos, readiness, wantsReply, maySend);
    counters.increment(Counter.RECORDS_HELD);
    if (++callCount > MAX_CALLS) {
      call.giveUp(Failure.exhausted("The channel has " + MAX_CALLS + " calls, its limit"), now);
    } else if (!envelope.holds(call.path.key)) {
      call.giveUp(new Failure(Failure.UNAUTHENTICATED, "The key file has no key left"), now);
    } else if (remote.state() != Remote.State.UP) {
      call.onServerDown(now);
    } else if ((failsOnSkew && remote.skew.isAlarm())
        || ((readiness != Readiness.ASSUME || clockSuspect || remote.skew.isAlarm())
            && !remote.isRecentlyHeard(now))) {
      call.awaitProbe();
      remote.probe(now);
    }
    return call;
  }

  /** Calls that have not yet reached their ending. */
  public int callCount() {
    return callCount;
  }

  /** Ends every call with what is known of it. Poll for datagrams once more afterwards. */
  public void close(long now) {
    for (Peer peer : new ArrayList<>(peers.values())) {
      peer.allCalls().forEach(call -> call.abandon("The channel was closed", now));
    }
    remotes().forEach(Remote::close);
  }

  /** Returns an address whose state, skew alarm or need of a port check has changed; or null. */
  public @Nullable Remote pollRemote() {
    Remote remote = remoteNews.poll();
    if (remote != null) {
      remote.inNews = false;
    }
    return remote;
  }

  /** Does what {@link #pollNews} would if this call's news comes before all other, and says so. */
  public boolean pollNewsOf(ClientCall call) {
    return remoteNews.isEmpty() && isNextNews(call) && pollNews() != null;
  }

  @Override
  public boolean hasNews() {
    return super.hasNews() || !remoteNews.isEmpty();
  }

  /** Puts a probe into {@code out}, ready to send. Returns false if the remote is no more. */
  public boolean writeProbe(Remote remote, ByteBuffer out, long now) {
    Peer peer = remote.probingPeer();
    if (peer == null) {
      return false;
    }
    out.clear().position(envelope.bodyOffset());
    peer.writeProbe(out, now);
    close(out, peer.key, remote.address);
    counters.increment(Counter.DATAGRAMS_SENT);
    return true;
  }

  @Override
  void handleBody(ByteBuffer body, int datagramBytes, InetSocketAddress from, long now) {
    if (beginBody(body)
        && incoming.clientId == outgoing.clientId
        && incoming.clientEpoch == outgoing.clientEpoch
        && incoming.echoNanos <= lastHeaderNanos) {
      Peer peer = peers.get(incoming.path);
      if (peer != null && peer.key.equals(envelope.key())) {
        peer.handleFrames(incoming, frame, now);
      }
    }
  }

  @Override
  void handleOtherVersion(ByteBuffer datagram, InetSocketAddress from, long now) {
    VersionAnswer answer = VersionAnswer.read(datagram);
    Peer peer = answer == null ? null : peers.get(answer.path());
    if (answer != null && peer != null && answer.clientId() == outgoing.clientId) {
      peer.remote.onUnreachable(
          String.format(
              "The server at %s speaks CMSC versions %d to %d, and this client speaks %d",
              peer.remote.route.address, answer.lowest(), answer.highest(), Envelope.VERSION),
          now);
    }
  }

  Peer openPeer(Remote remote) {
    Peer peer = new Peer(remote, nextPath++, envelope.sendingKey());
    peers.put(peer.id, peer);
    return peer;
  }

  void onPeerGone(Peer peer) {
    peers.remove(peer.id);
  }

  void onRemoteGone(Remote remote) {
    if (remotes.remove(remote)) {
      counters.add(Counter.PEERS, -1);
    }
  }

  void onCallEnded() {
    callCount--;
    counters.add(Counter.RECORDS_HELD, -1);
  }

  void announce(Remote remote) {
    if (!remote.inNews) {
      remote.inNews = true;
      remoteNews.add(remote);
    }
  }
}
