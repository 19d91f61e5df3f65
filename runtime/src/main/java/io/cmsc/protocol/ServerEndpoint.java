package io.cmsc.protocol;

import io.cmsc.wire.Envelope;
import io.cmsc.wire.Frame;
import io.cmsc.wire.FrameType;
import io.cmsc.wire.Header;
import io.cmsc.wire.Hint;
import io.cmsc.wire.SharedKey;
import io.cmsc.wire.VersionAnswer;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** The serving side: it takes each frame to its call's record, or gives the call its verdict. */
public final class ServerEndpoint extends Endpoint<ServerCall> {
  private static final Failure STOPPING = Failure.unavailable("The server is shutting down");

  final RandomGenerator random;
  final long hashSeed;
  int activeCalls;

  private final Identity identity;
  private final Limits limits;
  private final Admission admission;
  private final Answers answers;
  private final LeaseQueue leaseQueue;
  private final Quota memory;

  /** Never emptied, since a key may come back, and its watermark must still stand. */
  private final Map<Long, Principal> principals = new HashMap<>();

  private final ArrayDeque<Session> ended = new ArrayDeque<>();
  private boolean stopping;

  // The datagram being handled.
  private InetSocketAddress from = new InetSocketAddress(0);
  private SharedKey key = SharedKey.PLAINTEXT;
  private @Nullable Principal principal;
  private @Nullable Session session;
  private boolean fresh;

  /**
   * Makes a server whose socket was bound by {@code startNanos}.
   *
   * @param random unpredictable, since it makes the tokens that prove addresses
   */
  public ServerEndpoint(
      Settings settings,
      Envelope envelope,
      Identity identity,
      Limits limits,
      RandomGenerator random,
      long startNanos) {
    super(settings, envelope, true);
    this.identity = identity;
    this.limits = limits;
    this.random = random;
    this.hashSeed = random.nextLong();
    this.admission = new Admission(settings, identity, startNanos);
    this.memory = Quota.root(limits.memoryBytes(), counters);
    this.answers = new Answers(this);
    this.leaseQueue = new LeaseQueue(this, admission);
    outgoing.serverId = identity.id();
    outgoing.serverEpoch = identity.epoch();
  }

  /** From then on, new calls pass the fences and probes are answered. */
  public long readyNanos() {
    return admission.readyNanos();
  }

  /** Refuses new calls from now on, and tells recent clients so. */
  public void stop() {
    stopping = true;
    sessions().forEach(Session::sendHeader);
  }

  /** Fails every call that has not been answered. */
  public void failAll(Failure why, long now) {
    sessions().forEach(each -> each.calls.all().forEach(call -> call.fail(why, now)));
  }

  /** Whether every call is answered, and each answer acknowledged or its client absent. */
  public boolean isDrained(long now) {
    return activeCalls == 0
        && sessions().stream()
            .allMatch(each -> each.calls.all().stream().noneMatch(call -> call.isBusy(now)));
  }

  /** Calls that are queued or running. */
  public int activeCalls() {
    return activeCalls;
  }

  public List<Session> sessions() {
    List<Session> all = new ArrayList<>();
    principals.values().forEach(each -> all.addAll(each.sessions.values()));
    return all;
  }

  /** Returns a session that has ended, if the driver had tied something to it; or null. */
  public @Nullable Session pollEnded() {
    return ended.poll();
  }

  @Override
  public boolean hasNews() {
    return super.hasNews() || !ended.isEmpty();
  }

  @Override
  public boolean mayHaveDatagram() {
    return super.mayHaveDatagram() || !answers.isEmpty();
  }

  @Override
  public @Nullable InetSocketAddress pollDatagram(ByteBuffer out, long now) {
    InetSocketAddress to = answers.poll(out);
    if (to == null) {
      return super.pollDatagram(out, now);
    }
    counters.increment(Counter.DATAGRAMS_SENT);
    return to;
  }

  @Override
  void handleOtherVersion(ByteBuffer datagram, InetSocketAddress source, long now) {
    byte[] answer = VersionAnswer.to(datagram);
    if (answer != null) {
      answers.send(answer, source);
    }
  }

  @Override
  void handleBody(ByteBuffer body, int datagramBytes, InetSocketAddress source, long now) {
    handleBody(body, envelope.key(), Answers.AMPLIFICATION * datagramBytes, source, now);
  }

  void handleBody(
      ByteBuffer body,
      SharedKey sealedWith,
      int allowanceBytes,
      InetSocketAddress source,
      long now) {
    int start = body.position();
    if (!beginBody(body) || !nextFrame()) {
      return;
    }
    from = source;
    answers.begin(from, sealedWith, allowanceBytes, now);
    if (frame.type == FrameType.PROBE) {
      if (now >= readyNanos()) {
        answers.probeAnswer(admission.owns(frame.target, from));
      }
      answers.end();
      return;
    }
    if (principal == null || key.id() != sealedWith.id()) {
      principal =
          principals.computeIfAbsent(
              sealedWith.id(), unused -> new Principal(memory, envelope.isSealed()));
    }
    key = sealedWith;
    Principal caller = principal;
    session = caller.find(incoming.clientId, incoming.clientEpoch, incoming.path);
    fresh = session != null && session.onHeader(incoming, from, now);
    long stalledBorn = -1;
    do {
      if (!handleFrame(caller, now)) {
        stalledBorn = Math.max(stalledBorn, frame.bornNanos);
      }
    } while (nextFrame());
    if (session != null && fresh) {
      session.challengeIfMoving(from, answers);
    }
    int unspentBytes = answers.end();
    if (stalledBorn >= 0) {
      // Handling its other frames twice is no more than the network might do.
      leaseQueue.add(body.position(start), key, unspentBytes, from, stalledBorn, now);
    } else if (session != null) {
      session.credit(from, unspentBytes);
    }
    if (session != null) {
      session.afterFrames(incoming, now);
      session = null;
    }
  }

  /** Returns false if the frame must wait for the disk. */
  private boolean handleFrame(Principal caller, long now) {
    if (frame.type == FrameType.PROOF && session != null) {
      session.onProof(frame.token, from, now);
    }
    if (!frame.type.namesCall()) {
      return true;
    }
    if (session != null) {
      ServerCall call = session.calls.get(frame.number, frame.bornNanos);
      if (call != null) {
        call.handleFrame(frame, incoming.echoNanos, fresh, now);
        return true;
      }
      if (session.finished.contains(frame.number, frame.bornNanos)) {
        counters.add(Counter.DUPLICATES_SUPPRESSED, frame.type == FrameType.DATA ? 1 : 0);
        return true;
      }
    }
    boolean data = frame.type == FrameType.DATA;
    if (frame.type == FrameType.CANCEL || (data && frame.has(Frame.TARGETED))) {
      return judge(caller, now);
    }
    if (data && !frame.has(Frame.FIRST) && now < frame.expiresNanos && now >= readyNanos()) {
      Session holder = openSession(caller, now);
      if (holder != null) {
        holder.overtakers.hold(frame);
      }
    }
    if (data || frame.type == FrameType.INQUIRY) {
      answers.hint(frame, Hint.NO_RECORD, 0);
    }
    return true;
  }

  /** Gives a call with no record its verdict, or a hint. Returns false if it must wait. */
  private boolean judge(Principal caller, long now) {
    boolean owner = admission.owns(frame.target, from);
    Hint hint = admission.check(frame, owner, now);
    if (hint != null) {
      counters.increment(
          switch (hint) {
            case WRONG_SERVER -> Counter.WRONG_SERVER;
            case CLOCK_AHEAD -> Counter.CLOCK_AHEAD;
            case RESTARTED -> Counter.FENCED;
            case EXPIRED, NO_RECORD -> Counter.EXPIRED;
          });
      answers.hint(frame, hint, frame.target.isId() ? Frame.AIMED_AT_ID : owner ? Frame.OWNER : 0);
      return true;
    }
    if (!admission.raiseMark(frame.bornNanos)) {
      return false;
    }
    Failure refusal = refusalByRule(now);
    if (refusal == null) {
      refusal = admitOrRefuse(caller, now);
    }
    if (refusal != null) {
      counters.increment(Counter.CALLS_REFUSED);
      answers.refusal(frame, refusal);
    }
    return true;
  }

  /**
   * Refusals that need no record, since every later copy meets the same rule: the clock never runs
   * backwards, the limit never changes, and the mark fences the call off from later runs.
   */
  private @Nullable Failure refusalByRule(long now) {
    if (now >= frame.expiresNanos) {
      counters.increment(Counter.EXPIRED);
      return ServerCall.EXPIRED;
    }
    if (frame.expiresNanos - frame.bornNanos > limits.lifetimeNanos()) {
      return Failure.exhausted(
          "The call's lifetime is over the server's maxLifetime, "
              + Failure.millis(limits.lifetimeNanos()));
    }
    return null;
  }

  /** Makes a record and returns null, or has a watermark refuse the call and returns why. */
  private @Nullable Failure admitOrRefuse(Principal caller, long now) {
    Session client = openSession(caller, now);
    Watermark watermark = client == null ? caller.watermark : client.watermark;
    Failure refusal = watermark.refusalOf(frame.bornNanos);
    if (refusal == null) {
      refusal = stopping ? STOPPING : client == null ? memory.exhausted() : overload(client);
    }
    if (refusal != null) {
      counters.add(Counter.OVERLOADED, refusal.code() == Failure.RESOURCE_EXHAUSTED ? 1 : 0);
      watermark.refuse(frame.bornNanos, frame.expiresNanos, refusal);
    } else if (client != null) {
      ServerCall call = new ServerCall(client, frame, now);
      if (frame.type == FrameType.CANCEL) {
        call.fail(ServerCall.CANCELLED, now);
      } else {
        call.admit(frame, now);
        client.overtakers.deliverTo(call, now);
      }
    }
    return refusal;
  }

  private @Nullable Failure overload(Session client) {
    int bytes = ServerCall.ACTIVE_BYTES + frame.tailBytes;
    if (!client.quota.hasRoom(bytes)) {
      // They only save a retransmission, and their FIRST may have been refused long ago.
      client.overtakers.clear();
    }
    if (!client.quota.hasRoom(bytes)) {
      return client.quota.exhausted();
    }
    if (frame.type == FrameType.CANCEL) {
      return null;
    }
    if (activeCalls >= limits.calls() || client.isKeptFromReserve(limits)) {
      return Failure.exhausted("The server is at its maxConcurrentCalls, " + limits.calls());
    }
    if (client.activeCalls >= limits.callsPerClient()) {
      return Failure.exhausted(
          "The server is at its maxConcurrentCallsPerClient, " + limits.callsPerClient());
    }
    return null;
  }

  /** Returns the sender's session, made if need be; or null if there is no room for one. */
  private @Nullable Session openSession(Principal caller, long now) {
    if (session == null
        && !stopping
        && caller.unprovenQuota.hasRoom(2 * (Session.BYTES + ServerCall.ACTIVE_BYTES))) {
      Principal.Id id = new Principal.Id(incoming.clientId, incoming.clientEpoch, incoming.path);
      session = new Session(this, caller, id, key, from, now);
      caller.sessions.put(id, session);
      counters.increment(Counter.PEERS);
      fresh = session.onHeader(incoming, from, now);
      timers.update(session);
    }
    return session;
  }

  void onSessionEnded(Session gone) {
    counters.add(Counter.PEERS, -1);
    if (gone.attachment() != null) {
      ended.add(gone);
    }
  }

  /** Returns the outgoing header, set for a client but for its times. */
  Header header(long clientId, int clientEpoch, int path, long now) {
    outgoing.clientId = clientId;
    outgoing.clientEpoch = clientEpoch;
    outgoing.path = path;
    outgoing.flags =
        (identity.stored() ? Header.STORED_ID : 0)
            | (stopping || now < readyNanos() ? Header.CLOSED : 0);
    return outgoing;
  }
}
