package io.cmsc.protocol;

import io.cmsc.wire.Envelope;
import io.cmsc.wire.Frame;
import io.cmsc.wire.FrameType;
import io.cmsc.wire.FrameWriter;
import io.cmsc.wire.Header;
import io.cmsc.wire.Hint;
import io.cmsc.wire.SharedKey;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What a server says straight back to a datagram's source, with no state behind it: hints, probe
 * answers, challenges, and refusals that have no record of their own.
 */
final class Answers {
  /** An address that has not proved that it receives is sent at most this times what it sent. */
  static final int AMPLIFICATION = 3;

  /** More are dropped, and the client asks again. */
  private static final int MAX_QUEUED = 1024;

  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Queued(byte[] datagram, InetSocketAddress to) {}

  private final ServerEndpoint server;
  private final Envelope envelope;
  private final ByteBuffer draft;
  private final ArrayDeque<Queued> queue = new ArrayDeque<>();
  private InetSocketAddress to = new InetSocketAddress(0);
  private SharedKey key = SharedKey.PLAINTEXT;
  private int allowanceBytes;
  private long now;
  private boolean drafting;

  Answers(ServerEndpoint server) {
    this.server = server;
    this.envelope = server.envelope;
    this.draft = ByteBuffer.allocate(server.settings.datagramBytes());
  }

  /** Starts on the answer to the datagram whose header the server has just read. */
  void begin(InetSocketAddress to, SharedKey key, int allowanceBytes, long now) {
    this.to = to;
    this.key = key;
    this.allowanceBytes = allowanceBytes;
    this.now = now;
  }

  /** Queues the answer, if there is one, and returns what is left of the allowance. */
  int end() {
    if (drafting) {
      drafting = false;
      server.close(draft, key, to);
      allowanceBytes -= draft.limit();
      send(Arrays.copyOf(draft.array(), draft.limit()), to);
    }
    return allowanceBytes;
  }

  void hint(Frame call, Hint hint, int flags) {
    add(out -> FrameWriter.hint(out, call.number, call.bornNanos, flags, hint));
  }

  void refusal(Frame call, Failure why) {
    add(
        out ->
            FrameWriter.failure(
                out, FrameType.REFUSED, call.number, call.bornNanos, why.code(), why.text()));
  }

  void probeAnswer(boolean owner) {
    add(out -> FrameWriter.probeAnswer(out, owner ? Frame.OWNER : 0));
  }

  void challenge(long token) {
    if (add(out -> FrameWriter.token(out, FrameType.CHALLENGE, token))) {
      Header.addFlag(draft, envelope.bodyOffset(), Header.URGENT);
    }
  }

  private boolean add(Predicate<ByteBuffer> frame) {
    if (drafting && frame.test(draft)) {
      return true;
    }
    end();
    int limit = Math.min(allowanceBytes, draft.capacity()) - envelope.trailerBytes();
    if (limit < envelope.bodyOffset() + Header.bytes(true)) {
      return false;
    }
    Header asked = server.incoming;
    Header header = server.header(asked.clientId, asked.clientEpoch, asked.path, now);
    header.timeNanos = server.nextHeaderTime(now);
    header.echoNanos = asked.timeNanos;
    header.delayNanos = 0;
    header.write(draft.limit(limit).position(envelope.bodyOffset()), true);
    drafting = frame.test(draft);
    return drafting;
  }

  void send(byte[] datagram, InetSocketAddress to) {
    if (queue.size() < MAX_QUEUED) {
      queue.add(new Queued(datagram, to));
    }
  }

  boolean isEmpty() {
    return queue.isEmpty();
  }

  @Nullable InetSocketAddress poll(ByteBuffer out) {
    Queued next = queue.poll();
    if (next == null) {
      return null;
    }
    out.clear().put(next.datagram).flip();
    return next.to;
  }
}
