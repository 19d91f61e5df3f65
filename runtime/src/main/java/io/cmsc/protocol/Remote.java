package io.cmsc.protocol;

import static io.cmsc.protocol.Settings.MILLI;
import static io.cmsc.protocol.Settings.NEVER;
import static io.cmsc.protocol.Settings.SECOND;

import io.cmsc.wire.Header;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An address that a client calls, and whether a server answers there. When that or its skew alarm
 * changes, {@link ClientEndpoint#pollRemote} returns it.
 */
public final class Remote extends Timed {
  private static final long PROBE_INTERVAL_NANOS = 200 * MILLI;

  /** Long enough that a pause for garbage collection is not taken for death. */
  private static final long SILENCE_NANOS = 2 * SECOND;

  private static final int PROBES_PER_PORT_CHECK = 4;

  /** Whether new calls should be sent. */
  public enum State {
    /** They should: the server has answered, or has not yet been tried. */
    UP,
    /** It was down, and a probe that was asked for is under way. */
    CONNECTING,
    DOWN
  }

  final ClientEndpoint endpoint;
  final InetSocketAddress address;
  final Route route;
  final Skew skew;
  boolean inNews;

  /** The path for new calls comes last. Others are under an earlier key, and are finishing. */
  private final List<Peer> peers = new ArrayList<>(1);

  private State state = State.UP;
  private String downReason = "";
  private boolean everHeard;
  private long heardNanos;

  /** When to take the server for down, if an answer is awaited. */
  private long silenceNanos = NEVER;

  private long probeNanos = NEVER;
  private int probes;
  private boolean portCheckDue;
  private boolean closed;
  private @Nullable Object attachment;

  Remote(ClientEndpoint endpoint, InetSocketAddress address) {
    this.endpoint = endpoint;
    this.address = address;
    this.route = new Route(address);
    this.skew = new Skew(endpoint.settings.epsilonNanos());
  }

  public InetSocketAddress address() {
    return address;
  }

  public State state() {
    return state;
  }

  /** Why it last went down, with its address. */
  public String downReason() {
    return downReason;
  }

  public Skew skew() {
    return skew;
  }

  public @Nullable Object attachment() {
    return attachment;
  }

  public void attach(Object attachment) {
    this.attachment = attachment;
  }

  /** Probes now. If it was down, it is CONNECTING until the probe is answered or given up. */
  public void probe(long now) {
    if (state == State.DOWN) {
      state = State.CONNECTING;
      silenceNanos = NEVER;
      probes = 0;
    }
    expectAnswer(now);
    sendProbe(now);
  }

  /** Says that no new call will be made. Calls in flight, and their settling, go on. */
  public void close() {
    closed = true;
    new ArrayList<>(peers).forEach(Peer::retire);
    leaveIfDone();
  }

  /**
   * Returns, once, whether the driver should send {@link ClientEndpoint#writeProbe} from a socket
   * that can hear an ICMP error.
   */
  public boolean takePortCheck() {
    boolean due = portCheckDue;
    portCheckDue = false;
    return due;
  }

  /** An ICMP error is no verdict on any call. It only saves new calls from being sent. */
  public void handlePortUnreachable(long now) {
    onUnreachable("Nothing listens at " + route.address + " (UDP port unreachable)", now);
  }

  void onUnreachable(String reason, long now) {
    if (state == State.UP && silenceNanos == NEVER) {
      return;
    }
    goDown(reason, now);
    // A wrong address should not take a whole lifetime to show.
    if (!everHeard) {
      for (Peer peer : new ArrayList<>(peers)) {
        peer.calls.all().forEach(call -> call.giveUp(Failure.unavailable(reason), now));
      }
    }
  }

  Peer peer() {
    Peer last = peers.isEmpty() ? null : peers.get(peers.size() - 1);
    if (last != null && !last.isRetired() && last.key.equals(endpoint.envelope.sendingKey())) {
      return last;
    }
    Peer peer = endpoint.openPeer(this);
    peers.add(peer);
    if (last != null) {
      last.retire();
    }
    if (closed) {
      peer.markRetired();
    }
    return peer;
  }

  void onPeerGone(Peer peer) {
    peers.remove(peer);
    leaveIfDone();
  }

  private boolean isGone() {
    return closed && peers.isEmpty();
  }

  private void leaveIfDone() {
    if (isGone()) {
      endpoint.timers.remove(this);
      endpoint.onRemoteGone(this);
    }
  }

  boolean mayReaim(long bornNanos) {
    return endpoint.mayReaim && route.mayReaim(bornNanos);
  }

  boolean isRecentlyHeard(long now) {
    return everHeard && state == State.UP && now - heardNanos < Route.RECENT_NANOS;
  }

  /** Something has been sent that the server should answer. */
  void expectAnswer(long now) {
    if (silenceNanos == NEVER && state != State.DOWN) {
      beginWaiting(now);
      probeNanos = now + Math.max(PROBE_INTERVAL_NANOS, 2 * timeoutNanos());
      endpoint.timers.update(this);
    }
  }

  private long timeoutNanos() {
    return peers.isEmpty() ? 0 : peers.get(peers.size() - 1).roundTrip.timeoutNanos();
  }

  /** Takes the header of a new datagram from the current server, and its round trip or -1. */
  void onHeard(Header header, long roundTripNanos, long now) {
    route.onHeard(header, now);
    everHeard = true;
    heardNanos = now;
    if (roundTripNanos >= 0 && skew.sample(header.timeNanos, roundTripNanos, now)) {
      if (skew.isAlarm()) {
        endpoint.counters.increment(Counter.SKEW_ALARMS);
      }
      endpoint.announce(this);
    }
    if (header.has(Header.CLOSED)) {
      goDown("The server at " + route.address + " is stopping or starting", now);
      return;
    }
    boolean returned = state != State.UP || probes > 0;
    silenceNanos = NEVER;
    probeNanos = NEVER;
    probes = 0;
    if (state != State.UP) {
      state = State.UP;
      endpoint.announce(this);
    }
    if (returned) {
      new ArrayList<>(peers).forEach(peer -> peer.onServerAnswering(now));
    }
  }

  private void goDown(String reason, long now) {
    downReason = reason;
    silenceNanos = NEVER;
    if (state != State.DOWN) {
      state = State.DOWN;
      probeNanos = now + PROBE_INTERVAL_NANOS;
      endpoint.timers.update(this);
      endpoint.announce(this);
      new ArrayList<>(peers).forEach(peer -> peer.onServerDown(now));
    }
  }

  private void sendProbe(long now) {
    if (state != State.DOWN && probes++ % PROBES_PER_PORT_CHECK == (state == State.UP ? 1 : 0)) {
      portCheckDue = true;
      endpoint.announce(this);
    }
    probeNanos = now + PROBE_INTERVAL_NANOS;
    endpoint.timers.update(this);
    Peer peer = probingPeer();
    if (peer != null) {
      peer.probe();
    }
  }

  @Nullable Peer probingPeer() {
    return !closed ? peer() : peers.isEmpty() ? null : peers.get(peers.size() - 1);
  }

  /**
   * Fixed when the wait begins, like the first probe's time, so that a probe always comes first.
   */
  private void beginWaiting(long now) {
    long least = state == State.CONNECTING ? SILENCE_NANOS / 2 : SILENCE_NANOS;
    silenceNanos = now + Math.max(least, 3 * timeoutNanos());
  }

  /** The cause to give when nothing answers. */
  public String describeSilence() {
    return "No answer from "
        + route.address
        + ": the server is down, UDP is blocked, or "
        + (endpoint.envelope.isSealed()
            ? "there is a key mismatch (the server has no keys, or not this client's)"
            : "there is a key mismatch (the server wants a key, and this client has none)");
  }

  @Override
  long nextTimer() {
    return isGone() ? NEVER : Math.min(probeNanos, silenceNanos);
  }

  @Override
  void onTimer(long now) {
    if (probeNanos <= now) {
      // After a pause of this process, answers may be waiting: give the server its time afresh.
      if (silenceNanos != NEVER && now - probeNanos > SILENCE_NANOS / 2) {
        beginWaiting(now);
      }
      sendProbe(now);
    }
    if (silenceNanos <= now) {
      goDown(describeSilence(), now);
    }
  }
}
